//! `cargo fsmt random` and `cargo fsmt experiment`.

use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;
use serde_json::Value;

use crate::{DOOR, Folder, fsmt, property, read};

type Arrow<'m> = [&'m str; 3];

fn names<'m>(model: &'m Value, key: &str) -> BTreeSet<&'m str> {
    model[key].as_array().into_iter().flatten().map(|name| name.as_str().unwrap()).collect()
}

fn distances<'m>(arrows: &[Arrow<'m>], start: &'m str) -> HashMap<&'m str, usize> {
    let mut found = HashMap::from([(start, 0)]);
    for steps in 0..arrows.len() {
        for [from, _, to] in arrows {
            if found.get(from) == Some(&steps) {
                found.entry(to).or_insert(steps + 1);
            }
        }
    }
    found
}

/// The simple cycles that continue `trail` through states that sort after its first.
fn cycles<'m>(arrows: &[Arrow<'m>], trail: &[&'m str]) -> usize {
    let onward = arrows.iter().filter(|[from, ..]| Some(from) == trail.last());
    onward
        .map(|[.., to]| match *to {
            to if to == trail[0] => 1,
            to if to < trail[0] || trail.contains(&to) => 0,
            to => cycles(arrows, &[trail, &[to]].concat()),
        })
        .sum()
}

#[test]
fn a_random_model_has_what_was_asked_for() {
    let shapes = (6..14_usize, 0..12_usize, 0..4_usize, 1..3_usize);
    let roles = (1..3_usize, 0..2_usize, 0..2_usize);
    let inputs = (shapes, roles, 0..3_usize, any::<u64>());
    let seen = property::check(200, inputs, |(shape, roles, distance, seed), seen| {
        let (states, spare, loops, finals) = shape;
        let (own_starts, own_ends, overlap) = roles;
        let transitions = states - 1 + loops + spare;
        let starts = own_starts + overlap;
        let ends = finals + own_ends + overlap;
        let line = format!(
            "random --states {states} --transitions {transitions} --cycles {loops} --finals {finals} --starts {starts} \
             --ends {ends} --overlap {overlap} --singles 2 --pairs 1 --distance {distance} --seed {seed}"
        );
        let run = fsmt(&line);
        prop_assume!(run.code != Some(2));
        let model: Value = toml::from_str(&run.exits(0).out).unwrap();
        let rows = model["transitions"].as_array().unwrap();
        let arrows: Vec<Arrow> = rows
            .iter()
            .map(|row| ["from", "event", "to"].map(|key| row[key].as_str().unwrap()))
            .collect();
        let initial = model["initial"].as_str().unwrap();
        let reached = distances(&arrows, initial);
        let start_set = &names(&model, "test_starts") | &[initial].into();
        let final_set = names(&model, "finals");
        let end_set = &names(&model, "test_ends") | &final_set;
        prop_assert_eq!(
            [reached.len(), arrows.len(), final_set.len()],
            [states, transitions, finals]
        );
        prop_assert_eq!(
            [start_set.len(), end_set.len(), (&start_set & &end_set).len()],
            [starts, ends, overlap]
        );
        prop_assert_eq!(
            reached.keys().map(|state| cycles(&arrows, &[state])).sum::<usize>(),
            loops
        );
        prop_assert!(
            arrows.iter().all(|[from, ..]| reached.contains_key(from) && !final_set.contains(from))
        );
        let defects = model["defects"].as_array().unwrap();
        prop_assert_eq!(
            defects.iter().map(|defect| defect["single"].is_string()).collect::<Vec<_>>(),
            [true, true, false]
        );
        let [first, second] = [0, 1].map(|at| {
            arrows
                .iter()
                .find(|[from, event, _]| defects[2]["pair"][at] == format!("{from}.{event}"))
                .unwrap()
        });
        prop_assert_eq!(distances(&arrows, first[2])[second[0]], distance);
        seen.note_if(loops == 0, "no cycle");
        seen.note_if(loops > 1 && spare > 0, "several cycles and spare transitions");
        seen.note_if(overlap > 0, "a start that is an end");
        seen.note_if(distance == 2, "a distant pair");
        Ok(())
    });
    seen.assert_each(
        10,
        &[
            "no cycle",
            "several cycles and spare transitions",
            "a start that is an end",
            "a distant pair",
        ],
    );
}

#[test]
fn a_seed_gives_one_model() {
    assert_eq!(fsmt("random --seed 7").exits(0).out, fsmt("random --seed 7").out);
    assert_ne!(
        fsmt("random --seed 7").out.replace("random-7", "random-8"),
        fsmt("random --seed 8").out
    );
}

#[test]
fn an_impossible_model_is_refused() {
    let calls = [
        "--states 0",
        "--states 5 --transitions 3",
        "--states 3 --finals 4",
        "--states 3 --starts 4",
        "--overlap 2",
        "--states 3 --transitions 3 --cycles 9",
        "--states 4 --cycles 0 --pairs 1 --distance 9",
        "--singles 99",
        "--states 18446744073709551615",
    ];
    insta::assert_snapshot!(
        calls
            .map(|call| format!("{call}\n{}", fsmt(&format!("random {call}")).exits(2).err))
            .concat()
    );
}

#[test]
fn an_experiment_has_a_row_a_case_with_the_measures_of_the_plan() {
    let folder = Folder::new();
    folder.fsmt("random --seed 3 -o m.toml").exits(0);
    let text = folder.fsmt("experiment m.toml --range 2..6,4..8 --format csv").exits(0).out;
    let rows: Vec<_> =
        csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 12);
    for row in rows {
        let line = format!(
            "plan m.toml --min {} --max {} --coverage {} --strategy {} --format json",
            &row[1], &row[2], &row[3], &row[4]
        );
        let metrics = &folder.fsmt(&line).json()["metrics"];
        assert_eq!(
            [&row[5], &row[6], &row[8]],
            ["len", "paths", "unique"].map(|key| metrics[key].to_string())
        );
    }
}

#[test]
fn defects_are_hidden_from_the_planners() {
    let folder = Folder::new();
    folder
        .write("m.toml", read(DOOR))
        .fsmt("plan m.toml --level 1 --min 2 --max 4 --metrics")
        .says("PAIR 1 of 1");
    let cells = |options: &str| {
        let run = folder.fsmt(&format!("experiment m.toml --range 2..4 --coverage starts --strategy compact --format csv {options}"));
        run.exits(0).out.lines().nth(1).unwrap().split(',').map(str::to_owned).collect::<Vec<_>>()
    };
    let own = cells("");
    let injected = cells("--singles 5 --pairs 5");
    assert_eq!([&own[5], &injected[5]], ["4", "4"]);
    assert_eq!(
        injected[10], injected[8],
        "every transition has a SINGLE defect, so A_S is `unique`"
    );
}
