//! The commands, flags and choices of release 0.1.0, which scripts may use for ever.

use std::process::Command;

/// A line for each command: its name, then its flags and the values that they can choose among.
const RELEASED: &str = include_str!("../release/flags.txt");

fn help(command: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_landform")).args(["help", command]).output().unwrap();
    assert!(output.status.success(), "there is no command {command}");
    String::from_utf8(output.stdout).unwrap()
}

/// Only where it is defined counts, not where another flag's text or an example mentions it.
fn defines(help: &str, word: &str) -> bool {
    for line in help.lines().map(str::trim) {
        let defined = if let Some(choice) = line.strip_prefix("- ") {
            choice.split(':').next().unwrap()
        } else if let Some((_, choices)) = line.split_once("[possible values:").filter(|_| !word.starts_with('-')) {
            choices
        } else if line.starts_with('-') {
            line.split("  ").next().unwrap()
        } else {
            continue;
        };
        if defined.split([' ', ',', ']']).any(|found| found == word) {
            return true;
        }
    }
    false
}

#[test]
fn every_released_flag_is_still_there() {
    for line in RELEASED.lines() {
        let (command, words) = line.split_once(' ').unwrap();
        let help = help(command);
        for word in words.split(' ') {
            assert!(defines(&help, word), "`landform {command}` has lost {word}");
        }
    }
}

#[test]
fn a_flag_that_is_only_mentioned_counts_as_lost() {
    let help = "  -o, --output <OUT>  Like --picture\nExamples:\n  landform bake --lod 1";
    assert!(defines(help, "--output") && defines(help, "-o"));
    assert!(!defines(help, "--picture") && !defines(help, "--lod") && !defines(help, "--out"));
}
