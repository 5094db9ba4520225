// The report shows one suite, which is written into its page.

/** @type {{machine: Machine, suite: Suite}} */
const data = JSON.parse(byId("data").textContent);
pointer.click = (event) => {
  const arrow = event.target.closest("[data-transitions]");
  if (arrow) scopeTransitions(transitionsOf(arrow));
};
showDiagram(data.machine);
showSuite(data.suite);
