//! Opens a file or standard input, tells its format from its first bytes, and decodes its text.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tempfile::NamedTempFile;

/// The bytes read at a time.
pub const BUFFER: usize = 1 << 16;

/// The bytes from which the format is told.
const HEAD: u64 = 4096;

/// A check that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Vcd,
    Fst,
    /// A ZIP archive, which should be a sigrok session.
    Session,
}

/// A trace, from its first byte.
pub struct Input {
    pub format: Format,
    /// Text that was UTF-16 is UTF-8 here, and has lost any byte-order mark.
    pub reader: Box<dyn BufRead>,
}

impl Input {
    /// Opens `path`. While the [`Progress`] lives, a terminal shows how much has been read.
    pub fn open(path: &Path) -> Result<(Input, Progress)> {
        let (raw, length): (Box<dyn Read>, _) = if path == Path::new("-") {
            (Box::new(io::stdin().lock()), None)
        } else {
            let file = File::open(path)?;
            let length = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
            (Box::new(file), length)
        };
        let progress = Progress::new(length)?;
        let metered = Metered { raw, bar: progress.0.clone(), hidden_since: Some(Instant::now()) };
        let (head, raw) = peek(metered)?;
        let buffered = |reader: Box<dyn Read>| Box::new(BufReader::with_capacity(BUFFER, reader));

        let encoding = match head[..] {
            // A header block of 329 bytes, or a block that wraps the whole file in gzip.
            [0, 0, 0, 0, 0, 0, 0, 1, 73, ..] | [254, 0, 0, 0, ..] => {
                return Ok((Input { format: Format::Fst, reader: buffered(raw) }, progress));
            }
            [b'P', b'K', 3, 4, ..] => {
                return Ok((Input { format: Format::Session, reader: buffered(raw) }, progress));
            }
            [] => bail!("the trace is empty"),
            [0x1F, 0x8B, ..] => {
                bail!("this is compressed: unpack it, or pipe it in through `zcat`")
            }
            [0xD0, 0xCF, 0x11, 0xE0, ..] => bail!("this is a workbook: export it as CSV"),
            _ if head.starts_with(b"<SALEAE>") => {
                bail!("this is a binary export: export it as CSV")
            }
            _ if head.starts_with(b"GHDLwave") => bail!("this is GHW: have GHDL write VCD or FST"),
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                bail!("this is UTF-32: save the file as UTF-8")
            }
            [1..=0x7F, 0, ..] => Some(UTF_16LE),
            [0, 1..=0x7F, ..] => Some(UTF_16BE),
            _ => None,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(encoding).utf8_passthru(true).strip_bom(true);
        let (head, text) = peek(decoder.build(raw))?;
        let is_binary = |byte: &u8| matches!(byte, 0..=8);
        // A file that was cut off may be padded with zeros.
        if head.iter().rev().skip_while(|&&byte| byte == 0).any(is_binary) {
            bail!("this is no known format: a trace is CSV, VCD, FST or a sigrok session");
        }
        let format = if is_vcd(&head) { Format::Vcd } else { Format::Csv };
        Ok((Input { format, reader: buffered(text) }, progress))
    }

    /// The file that was opened at `path`, for a format that cannot be read from a pipe.
    pub fn stored(mut self, path: &Path) -> io::Result<Stored> {
        if path != Path::new("-") && path.is_file() && !path.starts_with("/dev") {
            return Ok(Stored::Original(path.into()));
        }
        let mut copy = NamedTempFile::new()?;
        io::copy(&mut self.reader, &mut copy)?;
        Ok(Stored::Copy(copy))
    }
}

/// A trace that can be read in any order, for as long as this lives.
pub enum Stored {
    Original(PathBuf),
    Copy(NamedTempFile),
}

impl Stored {
    pub fn path(&self) -> &Path {
        match self {
            Stored::Original(path) => path,
            Stored::Copy(copy) => copy.path(),
        }
    }
}

/// The first bytes, and a reader that gives them again.
fn peek(mut reader: impl Read + 'static) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// Whether a line starts with a declaration. A simulator or sigrok may print other lines first.
fn is_vcd(head: &[u8]) -> bool {
    let keywords = ["$date", "$version", "$timescale", "$comment", "$scope", "$var"];
    let text = String::from_utf8_lossy(head);
    let mut first_words = text.lines().filter_map(|line| line.split_whitespace().next());
    first_words.any(|word| keywords.contains(&word))
}

/// A progress bar, which is cleared when this is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    fn new(length: Option<u64>) -> Result<Progress> {
        let template = match length {
            Some(_) => "checking {wide_bar} {bytes} of {total_bytes}, {eta} left",
            None => "checking: {bytes} so far, at {bytes_per_sec}",
        };
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden());
        Ok(Progress(bar.with_style(ProgressStyle::with_template(template)?)))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// A reader that moves a progress bar.
struct Metered {
    raw: Box<dyn Read>,
    bar: ProgressBar,
    hidden_since: Option<Instant>,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.raw.read(buffer)?;
        if self.hidden_since.take_if(|start| start.elapsed() > QUIET_START).is_some() {
            // This target draws nothing unless it is a terminal.
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(count as u64);
        Ok(count)
    }
}
