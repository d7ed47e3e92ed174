//! How long the device took to answer a command, and to brake for overspeed.

use maud::{Markup, html};

use crate::oracle::Fact;
use crate::report::Report;
use crate::report::digest::Answers;
use crate::report::parts::{capitalised, legend, px, section};

const BAR_WIDTH: f64 = 400.0;

pub fn render(report: Report) -> Markup {
    let (scenario, digest) = (report.scenario(), report.digest);
    let name = |command| scenario.specification.name(command).to_owned();
    let commands: Vec<_> =
        digest.responses.by_command.iter().map(|(&command, answers)| (name(command), answers)).collect();
    let bands = (1..).zip(&digest.reactions.by_band).filter(|(_, answers)| answers.count > 0);
    let bands: Vec<_> =
        bands.filter_map(|(band, answers)| Some((capitalised(Fact::Band.meaning(band)?), answers))).collect();
    if commands.is_empty() && bands.is_empty() {
        return html! {};
    }
    let deadline = scenario.answer_time.map(|span| span.secs() * 1e3);
    let body = html! {
        @if !commands.is_empty() {
            figure {
                (table(["Command", "Answers"], &commands, deadline))
                figcaption {
                    "From the sending of a command to the arrival of its answer. That includes the link's latency, which the verdict allows for."
                    @if deadline.is_none() { " The scenario names no deadline." }
                }
            }
        }
        @if !bands.is_empty() {
            figure #reactions {
                (table(["Overspeed", "Brakes"], &bands, None))
                figcaption {
                    "From the first tick whose data showed this speed to the arrival of the emergency brake, with the link's latency."
                }
            }
        }
    };
    section("responses", "Response times", body)
}

fn table([what, counted]: [&str; 2], rows: &[(String, &Answers)], deadline: Option<f64>) -> Markup {
    let slowest = rows.iter().map(|(_, answers)| answers.milliseconds()[2]);
    let longest = slowest.chain(deadline).fold(1.0, f64::max) * 1.05;
    let x = |milliseconds: f64| px(4.0 + milliseconds / longest * (BAR_WIDTH - 8.0));
    let keys = [("area reach", "to the 99th percentile"), ("area answers", "to the median"), ("dot worst", "worst")];
    let bound = deadline.map(|deadline| format!("deadline, {deadline} ms"));
    html! {
        table {
            thead {
                tr {
                    th width="22%" { (what) }
                    @for heading in [counted, "Median (ms)", "99th (ms)", "Worst (ms)"] { th.number { (heading) } }
                    th width="42%" {}
                }
            }
            tbody {
                @for (name, answers) in rows {
                    @let [median, high, worst] = answers.milliseconds();
                    tr {
                        td { (name) }
                        td.number { (answers.count) }
                        @for figure in [median, high, worst] { td.number { (format!("{figure:.2}")) } }
                        td {
                            svg viewBox={ "0 0 " (BAR_WIDTH) " 18" } aria-hidden="true" {
                                path.frame d="M4 0V18" {}
                                rect.area.reach x="4" y="4" width=(px(x(high) - 4.0)) height="10" {}
                                rect.area.answers x="4" y="4" width=(px(x(median) - 4.0)) height="10" {}
                                @if let Some(deadline) = deadline { path.line.bound d={ "M" (x(deadline)) " 1.5v15" } {} }
                                circle.dot.worst cx=(x(worst)) cy="9" r="3" {}
                            }
                        }
                    }
                }
            }
        }
        (legend(keys.into_iter().chain(bound.as_deref().map(|label| ("line bound", label)))))
    }
}
