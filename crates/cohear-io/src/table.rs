//! Tables in text, as spreadsheets and people write them.

/// The number and the cells of each line that has any. The first such line shows the separator.
pub fn rows(text: &str) -> impl Iterator<Item = (usize, Vec<String>)> {
    let has_cells = |line: &str| {
        line.contains(char::is_alphanumeric) && !is_comment(line.trim_start()) && !line.starts_with("sep=")
    };
    let mut lines = (1..).zip(text.lines()).filter(move |(_, line)| has_cells(line)).peekable();
    let first = lines.peek().map_or("", |(_, line)| line);
    let separator = ['\t', ';', '|', ','].into_iter().find(|&separator| first.contains(separator));
    lines.map(move |(number, line)| (number, cells(line, separator)))
}

/// A spreadsheet's error in the first cell also starts with `#`, and must not be skipped.
pub fn is_comment(line: &str) -> bool {
    let errors = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    line.strip_prefix('#').is_some_and(|rest| !errors.iter().any(|error| rest.starts_with(error)))
}

/// Separators inside quotes do not count, and empty cells at the end are dropped.
pub fn cells(line: &str, separator: Option<char>) -> Vec<String> {
    let mut is_quoted = false;
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        !is_quoted && separator.map_or(c.is_whitespace(), |separator| c == separator)
    });
    let mut cells: Vec<String> = parts
        .map(|cell| cell.replace('"', "").replace('−', "-").trim().to_owned())
        .filter(|cell| separator.is_some() || !cell.is_empty())
        .collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}
