//! Steps that make no sense without a stream.

use crate::error::Error;
use crate::tree::{Step, StepKind, Trigger};

const NO_EOF: &str =
    "UDP has no EOF; to check that nothing more comes, write `quiet 100ms;`, or end the script";

pub(super) fn needs_stream(step: &Step) -> Option<Error> {
    let keyword: &str = step.keyword();
    let message: String = match &step.kind {
        StepKind::RecvEof { .. } => NO_EOF.to_owned(),
        StepKind::Choose(_, arms) => {
            let arm = arms.iter().find(|arm| matches!(arm.trigger, Trigger::Eof { .. }))?;
            return Some(Error::new(
                arm.site.span,
                "UDP has no EOF; for silence, write an arm `after 1s => { .. }`",
            ));
        }
        StepKind::Shutdown | StepKind::Close { .. } | StepKind::Reset => format!(
            "UDP has no connection to `{keyword}`; remove it if the script is to go on or ends here anyway, \
             or write `ignore;` to stop and discard all further datagrams"
        ),
        StepKind::Drain | StepKind::Hang => {
            format!("`{keyword}` needs a stream; on UDP, write `ignore;` to discard what follows")
        }
        StepKind::Throttle(..) => {
            "`throttle` needs a stream; on UDP, write `sleep` between datagrams".to_owned()
        }
        StepKind::StartTls { .. } | StepKind::StopTls => {
            format!("`{keyword}` needs a stream; use `transport = tcp;`")
        }
        _ => return None,
    };
    Some(Error::new(step.site.span, message))
}
