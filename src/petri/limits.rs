//! The bounds that keep any input from a hang or a stack overflow. `docs/limits.md` states them.

/// Of expressions, terms, types and pages. Long `else if` chains are the deepest in real use.
pub const MOST_NESTING: usize = 400;

/// Evaluations that wait for one another. A tail call does not wait. Unoptimised, they take under 20 MiB of stack.
pub const MOST_RECURSION: usize = 5_000;

/// For reading a file, and for one binding's guard or arcs: a second or so, and under 1 GiB of values.
pub const MOST_STEPS: u64 = 20_000_000;

/// For finding one transition's bindings in one marking: some seconds.
pub const MOST_BINDING_STEPS: u64 = 500_000_000;

/// For inferring all the types of a file, which a few lines can make exponentially large.
pub const MOST_TYPE_STEPS: u64 = 10_000_000;

/// The values of a colour set that has to be listed. CPN Tools stops at 100 for a free variable.
pub const MOST_COLOURS: usize = 1_000_000;

/// The colour sets in one colour set's definition, written out in full.
pub const MOST_COLOUR_PARTS: usize = 1_000;

/// Of one transition, and the parameters of one signal. The search for bindings recurses once for each.
pub const MOST_VARIABLES: usize = 250;

/// The names that one declaration or transition binds.
pub const MOST_LOCALS: usize = 5_000;

/// The text of one `<ml>` element or inscription. Its tokens and its tree take up to 200 times as much.
pub const MOST_TEXT_BYTES: usize = 2 << 20;

/// The places and transitions of a file's pages, counted once for each instance.
pub const MOST_NODES: usize = 500_000;

/// The text of a file's pages, counted once for each instance: about 100,000 places, transitions and arcs.
pub const MOST_UNFOLDED_BYTES: usize = 128 << 20;

/// A stored value or marking takes at least 19 bytes, so below this their numbers fit in 32 bits.
pub const MOST_BYTES: u64 = 48 << 30;

/// For each stage of making a suite, such as listing paths or unfolding: some seconds.
pub const MOST_EFFORT: u64 = 500_000_000;

/// Of an unfolding's prefix.
pub const MOST_EVENTS: usize = 100_000;

/// The values of attributes, and the moves between them, that an unfolding keeps: under 1 GiB.
pub const MOST_VALUES_STORED: usize = 30_000_000;
