//! Moves samples from a radio to a recording, with a queue between them so that a slow disk loses none.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use idlehop_radio::capture::Writer;
use idlehop_radio::{Radio, RadioError, Sample};

/// A gap costs the block that holds it, so blocks are short.
const BLOCK: Duration = Duration::from_millis(10);
const MAX_BLOCK: u64 = 1 << 15;
/// Blocks that may wait for the disk: at most 64 MiB.
const QUEUE: usize = 256;

/// Why a recording ended.
#[derive(Debug, PartialEq)]
pub(super) enum Stop {
    Done,
    Interrupted,
    /// The device was a capture, and had no more.
    Ended,
    Failed(String),
}

pub(super) struct Copied {
    pub samples: u64,
    pub lost: u64,
    pub stop: Stop,
}

/// Records the time of `wanted` samples, gaps included.
pub(super) fn run(radio: &mut dyn Radio, mut writer: Writer, wanted: u64, stopped: &AtomicBool) -> Copied {
    let (blocks, queue) = sync_channel::<(u64, Vec<Sample>)>(QUEUE);
    let mut lost = 0;
    let (heard, written) = std::thread::scope(|scope| {
        let listener = scope.spawn(|| listen(radio, wanted, stopped, blocks, &mut lost));
        // A failure drops the queue, and so stops the listener.
        let written = queue.into_iter().try_for_each(|(index, samples)| writer.write(index, &samples));
        (listener.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), written)
    });
    let samples = writer.samples();
    let stop = match (written.and(writer.finish()), heard) {
        (Err(cause), _) => Stop::Failed(cause.to_string()),
        (_, Err(cause)) => Stop::Failed(cause.to_string()),
        (_, Ok(stop)) => stop,
    };
    Copied { samples, lost, stop }
}

fn listen(
    radio: &mut dyn Radio,
    wanted: u64,
    stopped: &AtomicBool,
    blocks: SyncSender<(u64, Vec<Sample>)>,
    lost: &mut u64,
) -> Result<Stop, RadioError> {
    let rate = radio.sample_rate();
    let mut block = rate.samples_in(BLOCK).clamp(1, MAX_BLOCK);
    let (mut origin, mut next) = (radio.now()?, 0);
    while next < wanted {
        if stopped.load(Ordering::Relaxed) {
            return Ok(Stop::Interrupted);
        }
        let mut samples = vec![Sample::ZERO; block.min(wanted - next) as usize];
        let capture = match radio.receive(origin + rate.span_of(next), &mut samples) {
            Err(RadioError::Ended) if block == 1 => return Ok(Stop::Ended),
            Err(RadioError::Ended) => {
                // Less than a block is left.
                block /= 2;
                continue;
            }
            other => other?,
        };
        if next == 0 {
            origin = capture.start;
        }
        // Times are rounded to the nanosecond, so being one sample off is no loss.
        let index = match rate.samples_in(capture.start - origin) {
            index if index > next + 1 => index.min(wanted),
            _ => next,
        };
        samples.truncate((wanted - index) as usize);
        let end = index + samples.len() as u64;
        *lost += if capture.gap { end - next } else { index - next };
        next = end;
        if !capture.gap && !samples.is_empty() && blocks.send((index, samples)).is_err() {
            break;
        }
    }
    Ok(Stop::Done)
}
