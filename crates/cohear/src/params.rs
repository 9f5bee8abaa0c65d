//! `cohear params`

use cohear_dsp::{Param, Processor};
use serde_json::json;

use crate::{ProcessorName, console, with_processor};

#[derive(clap::Args)]
pub struct Args {
    processor: ProcessorName,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print the table of the manual
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    with_processor!(args.processor, list(args))
}

fn list<P: Processor>(args: &Args) -> anyhow::Result<()> {
    if args.json {
        let describe = |param: &Param| {
            let number = |value: f32| value.to_string().parse::<serde_json::Number>().ok();
            let (min, max) = param.range();
            json!({
                "id": param.id, "name": param.name, "unit": param.unit, "range": param.range_text(),
                "min": number(min), "max": number(max), "default": number(param.default), "help": param.help,
            })
        };
        return console::print(format_args!(
            "{:#}",
            P::PARAMS.iter().map(describe).collect::<serde_json::Value>()
        ));
    }
    let row = |param: &Param| {
        let id = if args.markdown { format!("`{}`", param.id) } else { param.id.to_owned() };
        vec![id, param.range_text(), param.text(param.default), param.help.to_owned()]
    };
    let mut rows = vec![["Id", "Range", "Default", "What it does"].map(String::from).to_vec()];
    rows.extend(args.markdown.then(|| vec!["---".to_owned(); 4]));
    rows.extend(P::PARAMS.iter().map(row));
    match args.markdown {
        true => {
            console::print(rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect::<String>())
        }
        false => console::print(console::table(&rows, 4)),
    }
}
