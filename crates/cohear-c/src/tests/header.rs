//! The committed header against the sources.

const FOLDER: &str = env!("CARGO_MANIFEST_DIR");

fn generated() -> String {
    let config = cbindgen::Config::from_file(format!("{FOLDER}/cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(format!("{FOLDER}/src/lib.rs"));
    let mut bytes = Vec::new();
    builder.generate().unwrap().write(&mut bytes);
    String::from_utf8(bytes).unwrap().replace('\r', "")
}

#[test]
fn the_header_is_current() {
    let (path, header) = (format!("{FOLDER}/include/cohear.h"), generated());
    if std::env::var_os("COHEAR_WRITE_HEADER").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap().replace('\r', "");
    assert!(committed == header, "run `COHEAR_WRITE_HEADER=1 cargo test -p cohear-c header`");
}

#[test]
fn every_function_in_the_header_names_its_thread() {
    let header = generated();
    let functions: Vec<&str> = header.split("\n\n").filter(|part| part.contains(");")).collect();
    assert!(functions.len() > 40);
    functions.iter().for_each(|function| assert!(function.contains("// Thread: "), "{function}"));
}
