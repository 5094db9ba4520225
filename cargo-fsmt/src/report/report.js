// The report shows one suite, which is written into its page.

/** @type {{machine: Machine, suite: Suite}} */
const data = JSON.parse(byId("data").textContent);
pointer.click = (event) => {
  const [transitions, state] = [transitionsAt(event.target), event.target.closest("[data-state]")];
  if (transitions.length) scopeTransitions(transitions);
  if (state) nameArrowsFrom(Number(state.dataset.state));
};
showDiagram(data.machine);
showSuite(data.suite);
