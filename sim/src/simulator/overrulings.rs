//! The advice of one run that the MAC did not follow as given.

use idlehop_msgs::Summary;
use idlehop_proto::mac::Overruled;

#[derive(Clone, Copy, Default)]
pub(super) struct Overrulings {
    count: u64,
    pub first: Option<Overruled>,
}

impl Overrulings {
    #[inline(always)]
    pub fn take(&mut self, overruled: Option<Overruled>) {
        if overruled.is_some() {
            (self.count, self.first) = (self.count + 1, self.first.or(overruled));
        }
    }

    /// Counts them in `summary`, as a live MAC does.
    pub fn add_to(self, mut summary: Summary) -> Summary {
        summary.messages_malformed += self.count;
        summary
    }
}
