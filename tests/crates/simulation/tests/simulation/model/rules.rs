//! Names for the manual's rules, so that the test can tell which of them its cases reach.

macro_rules! rules {
    ($($rule:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
        pub(crate) enum Rule { $($rule),* }

        impl Rule {
            pub(crate) const ALL: &[Self] = &[$(Self::$rule),*];
        }
    };
}

rules! {
    // Steps.
    ReadTimesOut,
    SendTimesOut,
    FlushWaits,
    FlushTimesOut,
    QuietIsBroken,
    AfterArmIsTaken,
    WaitArmIsTaken,
    ArmIsUsedUp,
    ArmIsOutOfOrder,
    StandingArmsTakePings,
    ThrottlePausesRead,
    ThrottlePausesSend,
    DroppedSendEndsLoop,
    BytesAfterTheEnd,
    // The deadline of a `within`.
    DeadlineFails,
    ElseIsTaken,
    OuterDeadlineActs,
    RoundMissesDeadline,
    CodeMissesDeadline,
    // A server that is late.
    InputInTimeIsReadLate,
    LateInputIsNotSeen,
    DeadlineCountsFromTheClock,
    LateLookCountsAsOne,
    TimerInTimeIsTakenLate,
    // How the verdict ends a `serve`.
    ServeEndsBesideWithin,
    ServeEndsAfterGrace,
    ServeOutlastsPause,
    ServeOutlastsExcess,
    ServeEndsWithNothingLeft,
    ServeRunsToItsDeadline,
    ServeEndsAtLateBytes,
    IdleServeSkipsAfterArm,
    LateConnectionIsLeft,
    // Limits of the whole server.
    ServerMissesDeadline,
    TooManyOpen,
    ExcessEndsInTime,
    StandstillLacksMessage,
    StandstillLacksConnection,
    StandstillTimesOut,
    MessageCanNoLongerCome,
    LoopIsOverdue,
    LoopLacksMessage,
    BacklogGoesOn,
    RangeIsOverdue,
    // Barriers.
    BarrierTimeEnds,
    BarrierIsSignalled,
    BarrierResetsQueue,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Rules(u64);

impl Rules {
    pub(super) fn add(&mut self, rule: Rule) {
        self.0 |= 1 << rule as u32;
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Rule> {
        Rule::ALL.iter().copied().filter(move |&rule| self.0 & (1 << rule as u32) != 0)
    }
}
