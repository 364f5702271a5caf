//! The order of the modules, as docs/architecture.md gives it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 10] =
    ["curve", "fractal", "scatter", "surface", "terrain", "road", "io", "level", "plugin", "editor"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The layers that some code reaches from the crate's root, in a file `depth` modules below that root.
fn layers_used(text: &str, depth: usize) -> Vec<usize> {
    let code: String = text.lines().map(|line| line.split("//").next().unwrap()).collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let starts = code.split("crate::").skip(1).flat_map(|path| match path.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap().split(',').collect(),
        None => vec![path],
    });
    let first_word = |path: &str| path.trim().split(|c: char| !c.is_alphanumeric()).next().unwrap().to_owned();
    starts.filter_map(|path| LAYERS.iter().position(|layer| *layer == first_word(path))).collect()
}

#[test]
fn a_module_uses_only_those_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = sources(&root);
    assert!(LAYERS.iter().all(|layer| files.contains(&root.join(layer).join("mod.rs"))));
    for file in files.iter().filter(|file| !file.starts_with(root.join("bin")) && !file.ends_with("lib.rs")) {
        // Whatever is in no layer is shared by them all, and so may use none.
        let own = LAYERS.iter().position(|layer| file.starts_with(root.join(layer)));
        let depth = file.strip_prefix(&root).unwrap().components().count() - usize::from(file.ends_with("mod.rs"));
        for used in layers_used(&std::fs::read_to_string(file).unwrap(), depth) {
            assert!(Some(used) <= own, "{} uses {}", file.display(), LAYERS[used]);
        }
    }
}

#[test]
fn every_way_of_naming_a_layer_is_seen() {
    let text = "use crate::{Result, io::Input};\nuse super::super::road; // crate::editor\nfn f() { crate::level::g(super::plugin) }";
    assert_eq!(layers_used(text, 2), [6, 5, 7]);
}
