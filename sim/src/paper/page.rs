//! The page that sets the paper's claims beside our figures.

use idlehop_view::html::{Cell, Page, Tone};

use super::claim::RULES;
use super::{Claim, Experiment, Finding, Judgement, QUICK, Settings};

/// The page's title.
pub const TITLE: &str = "idlehop paper: the claims beside our figures";

/// The page of these `findings`, as HTML. It names the experiments that are still `missing`.
pub fn page(settings: &Settings, findings: &[Finding<'_>], missing: &[Experiment]) -> String {
    let Settings { seed, runs, quick } = *settings;
    let mut page = Page::new(TITLE);
    page.paragraph(
        "The experiments of Senthilmurugan et al., “Channel Selection Algorithm for Cognitive Radio Networks with \
         Heavy-Tailed Idle Times” (arXiv:1607.04450), repeated in idlehop's simulator. The paper's algorithm is \
         generalized, and its baseline is predictive. The paper does not print its idle-time parameters, so ours differ: \
         a disagreement shows that a claim does not carry over to these bands, not that it was measured wrongly.",
    );
    page.code(&format!("idlehop paper --seed {seed} --runs {runs}{}", if quick { " --quick" } else { "" }));
    if quick {
        page.paragraph(&format!("These quick runs are {QUICK} times shorter than usual. Do not quote them."));
    }
    if !missing.is_empty() {
        let titles: Vec<&str> = missing.iter().map(|experiment| experiment.title).collect();
        page.paragraph(&format!("Not finished: {}.", titles.join("; ")));
    }
    claims(&mut page, findings.iter().flat_map(Finding::claims));
    page.note(&format!(
        "Our figures are those of generalized, over {runs} runs. Every ± and error bar is a 95% interval. Policies \
         meet the same primary users, so changes are paired run by run. {RULES}"
    ));
    for Finding { experiment, results } in findings {
        page.heading(experiment.title).paragraph(&experiment.setup);
        claims(&mut page, results.claims.iter());
        page.figures(&results.panels).files(experiment.files());
    }
    page.html()
}

fn claims<'a>(page: &mut Page, claims: impl Iterator<Item = &'a Claim>) {
    let badge = |judgement: Judgement| {
        let tone = match judgement {
            Judgement::Agrees => Tone::Good,
            Judgement::Partly | Judgement::Smaller | Judgement::Larger => Tone::Mixed,
            Judgement::Disagrees => Tone::Bad,
            Judgement::Unclear => Tone::Neutral,
        };
        Cell::badge(judgement.to_string(), tone)
    };
    let row = |claim: &Claim| {
        let [subject, paper, ours] = [&claim.subject, &claim.paper, &claim.ours].map(Cell::from);
        [subject, paper, ours, claim.judgement.map_or("-".into(), badge)]
    };
    page.table(&["Measured", "The paper", "Ours", "Verdict"], claims.map(row));
}
