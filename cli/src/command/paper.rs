//! `idlehop paper`: repeats the paper's experiments, and writes their data, their plots and a page.

use std::fs;
use std::path::{Path, PathBuf};

use idlehop_sim::paper::{self, Claim, Experiment, Finding, PaperError, Settings};
use idlehop_sim::simulator::{Progress, SimError};

use crate::output::replace;
use crate::{Failure, print, progress};

const PAGE: &str = "index.html";

#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop paper --out results --seed 2")]
pub struct Args {
    /// The folder to write to; earlier results in it are replaced, and other files are left alone
    #[arg(long, value_name = "DIR", default_value = "paper-results")]
    out: PathBuf,
    /// The root of every random stream
    #[arg(long, value_name = "S", default_value_t = Settings::default().seed)]
    seed: u64,
    /// Independent runs of each policy and point, from 2 to 1000
    #[arg(long, value_name = "N", default_value_t = Settings::default().runs, allow_hyphen_values = true)]
    runs: u32,
    /// Make each run 100 times shorter, for a first look
    #[arg(long)]
    quick: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut settings = Settings::default();
    (settings.seed, settings.runs, settings.quick) = (args.seed, args.runs, args.quick);
    let experiments = paper::experiments(&settings).map_err(|cause| match cause {
        PaperError::Runs(_) => Failure::Input(format!("--runs: {cause}")),
        _ => Failure::Run(cause.to_string()),
    })?;
    prepare(&args.out, &experiments)?;

    let (runs, progress) = (experiments.iter().map(Experiment::runs).sum(), Progress::default());
    let findings =
        progress::watch(runs, &progress, || conduct(&args.out, &settings, &experiments, &progress))??;

    print::note(&format!("wrote {}", args.out.join(PAGE).display()));
    let row = |claim: &Claim| {
        let verdict = claim.judgement.map_or("-".into(), |judgement| judgement.to_string());
        vec![claim.subject.clone(), claim.paper.clone(), claim.ours.clone(), verdict]
    };
    let rows: Vec<_> = findings.iter().flat_map(Finding::claims).map(row).collect();
    print::text(&print::table(&["measured", "the paper", "ours", "verdict"], &rows))?;
    match (findings.len(), experiments.len()) {
        (done, all) if done < all => {
            Err(Failure::Run(format!("interrupted: {done} of {all} experiments were finished")))
        }
        _ => Ok(()),
    }
}

/// Makes the folder. A file there is taken for an earlier result only if the page beside it is ours.
fn prepare(folder: &Path, experiments: &[Experiment]) -> Result<(), Failure> {
    let title = format!("<title>{}</title>", paper::TITLE);
    let ours = fs::read_to_string(folder.join(PAGE)).is_ok_and(|page| page.contains(&title));
    let names = experiments.iter().flat_map(Experiment::files).chain([PAGE.into()]);
    if !ours && let Some(path) = names.map(|name| folder.join(name)).find(|path| path.exists()) {
        let cause = "is in the way, and no page of `idlehop paper` claims it; move it, or give another --out";
        return Err(Failure::Input(format!("{} {cause}", path.display())));
    }
    fs::create_dir_all(folder).map_err(|cause| {
        Failure::Input(format!("--out: cannot make the folder {}: {cause}", folder.display()))
    })
}

/// Runs the experiments until they are done or cancelled, and saves each as it finishes.
fn conduct<'a>(
    folder: &Path,
    settings: &Settings,
    experiments: &'a [Experiment],
    progress: &Progress,
) -> Result<Vec<Finding<'a>>, Failure> {
    let mut findings = Vec::new();
    replace(&folder.join(PAGE), &paper::page(settings, &findings, experiments))?;
    for experiment in experiments {
        let finding = match experiment.run(progress) {
            Ok(finding) => finding,
            Err(SimError::Cancelled) => break,
            Err(cause) => return Err(Failure::Run(cause.to_string())),
        };
        let [csv, svg] = experiment.files();
        replace(&folder.join(csv), finding.csv())?;
        replace(&folder.join(svg), &finding.svg())?;
        findings.push(finding);
        replace(&folder.join(PAGE), &paper::page(settings, &findings, &experiments[findings.len()..]))?;
    }
    Ok(findings)
}
