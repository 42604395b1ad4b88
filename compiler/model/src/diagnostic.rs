//! Errors and warnings, as data.

/// A run of tokens in a body's sources, by index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first token.
    pub first: u32,
    /// The last token, which is in the same file.
    pub last: u32,
}

impl Span {
    /// One token.
    pub fn at(token: usize) -> Span {
        Span { first: token as u32, last: token as u32 }
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, end: Span) -> Span {
        Span { first: self.first, last: end.last }
    }
}

/// What a diagnostic means for the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The spec is suspicious.
    Warning,
    /// The spec is understood, and cannot be met.
    Refuted,
    /// The spec is not understood, or is past a limit.
    Unusable,
}

/// The kind of a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Code {
    /// A mistake in the text.
    Invalid,
    /// The spec is past a limit or a budget.
    Limit,
    /// No controller meets the spec.
    Unrealizable,
    /// No trace meets some statements.
    Unsatisfiable,
    /// Nothing matches a diagram or a trigger.
    NeverMatches,
    /// A statement cannot break.
    AlwaysHolds,
    /// The controller never changes an output.
    ConstantOutput,
    /// The controller can force an assumption to break.
    ForcedAssumption,
    /// No statement mentions a signal.
    UnusedSignal,
    /// The label of an edge in a WaveDrom file looks like a bound, and does not act as one.
    UncheckedEdge,
    /// The tables take much flash, and the spec sets no limit.
    LargeTable,
    /// The controller gives up a `prefer` so that the trigger of a commitment never matches.
    AvoidedTrigger,
    /// In cycle 0 the controller sets an output in a way that a statement would forbid as an edge.
    PowerUp,
    /// A phase is never entered, or a rule never applies.
    UnreachablePhase,
}

impl Code {
    /// Every code.
    pub const ALL: [Code; 14] = [
        Code::Invalid,
        Code::Limit,
        Code::Unrealizable,
        Code::Unsatisfiable,
        Code::NeverMatches,
        Code::AlwaysHolds,
        Code::ConstantOutput,
        Code::ForcedAssumption,
        Code::UnusedSignal,
        Code::UncheckedEdge,
        Code::LargeTable,
        Code::AvoidedTrigger,
        Code::PowerUp,
        Code::UnreachablePhase,
    ];

    /// The name that users see.
    pub fn name(self) -> &'static str {
        match self {
            Code::Invalid => "invalid",
            Code::Limit => "limit",
            Code::Unrealizable => "unrealizable",
            Code::Unsatisfiable => "unsatisfiable",
            Code::NeverMatches => "never-matches",
            Code::AlwaysHolds => "always-holds",
            Code::ConstantOutput => "constant-output",
            Code::ForcedAssumption => "forced-assumption",
            Code::UnusedSignal => "unused-signal",
            Code::UncheckedEdge => "unchecked-edge",
            Code::LargeTable => "large-table",
            Code::AvoidedTrigger => "avoided-trigger",
            Code::PowerUp => "power-up",
            Code::UnreachablePhase => "unreachable-phase",
        }
    }

    /// What it means for the build.
    pub fn severity(self) -> Severity {
        match self {
            Code::Invalid | Code::Limit => Severity::Unusable,
            Code::Unrealizable | Code::Unsatisfiable => Severity::Refuted,
            _ => Severity::Warning,
        }
    }
}

/// A remark on some tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The tokens.
    pub span: Span,
    /// The remark. It reads as a sentence on its own, since the macro has to show it as one.
    pub message: String,
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// One line that names the cause.
    pub message: String,
    /// The offending tokens.
    pub span: Span,
    /// If those are a string: the offending character, as a byte offset into its value.
    pub offset: Option<usize>,
    /// Other places that matter.
    pub labels: Vec<Label>,
    /// Explanations. Each may have several lines, whose alignment matters.
    pub notes: Vec<String>,
    /// What to try.
    pub help: Vec<String>,
}

impl Diagnostic {
    /// A diagnostic with only a message.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        let (labels, notes, help) = Default::default();
        Diagnostic { code, message: message.into(), span, offset: None, labels, notes, help }
    }

    /// A mistake in the text.
    pub fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::Invalid, span, message)
    }

    /// Points at another place.
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    /// Adds an explanation.
    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// Adds something to try.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    /// Offers the candidate that is nearest to a misspelt name, if one is near.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        self.offer(crate::text::nearest(name, candidates))
    }

    fn offer(self, nearest: Option<&str>) -> Self {
        match nearest {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Whether it stops the build.
    pub fn is_error(&self) -> bool {
        self.code.severity() != Severity::Warning
    }

    /// The message with its notes and help, as plain text.
    pub fn text(&self) -> String {
        let notes = self.notes.iter().map(|note| format!("\nnote: {note}"));
        let help = self.help.iter().map(|help| format!("\nhelp: {help}"));
        std::iter::once(self.message.clone()).chain(notes).chain(help).collect()
    }
}
