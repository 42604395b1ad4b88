//! Streams a sigrok session (`.sr`), which is what PulseView saves.
//!
//! It is a ZIP archive. `metadata` names the channels, and the samples lie in `logic-1` or in its
//! numbered chunks: some bytes each, with a bit per channel and the lowest first.

use std::fs::File;
use std::io::{self, BufReader, PipeReader, Read};
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow, bail, ensure};
use timing_spec_compiler::interface::Type;
use zip::ZipArchive;
use zip::result::ZipError;

use super::column::{Column, Shape, Tap};
use super::input::{BUFFER, Stored};
use super::instant::{Femtos, Notation, Place, SECOND, femtos};
use super::options::Options;
use super::pace::{Pace, Rate};
use super::source::{Cause, Level, Source, Step, Timing};

type Archive = ZipArchive<BufReader<File>>;

/// The most bytes of metadata.
const LONGEST_METADATA: u64 = 1 << 20;

/// The most bytes in a sample.
const WIDEST: usize = 1 << 10;

/// A session. A row is a sample in which a selected channel changes.
pub struct Session {
    /// The slot of a channel is its bit.
    columns: Vec<Column>,
    pace: Pace,
    timing: Timing,
    /// The bit of each tap.
    bits: Vec<usize>,
    /// The selected bits of a sample.
    mask: Vec<u8>,
    /// The sample of the last row.
    latest: Option<Vec<u8>>,

    unpacker: Unpacker,
    /// Whole samples, and how many of their bytes are done with.
    block: Vec<u8>,
    used: usize,
    /// The number of the next sample.
    samples: u64,
    ended: bool,
    _file: Stored,
}

impl Session {
    /// Reads the metadata.
    pub fn open(file: Stored, options: &Options) -> Result<Session> {
        const FOREIGN: &str = "if it is a workbook or another analyser's session, export it as CSV";
        let mut archive =
            ZipArchive::new(BufReader::new(File::open(file.path())?)).map_err(|error| {
                anyhow!("cannot open this archive ({error}): was it cut off? {FOREIGN}")
            })?;
        let Some(metadata) = read_text(&mut archive, "metadata")? else {
            bail!("this archive is no sigrok session: {FOREIGN}");
        };
        if let Some(version) = read_text(&mut archive, "version")? {
            ensure!(
                matches!(version.trim(), "1" | "2"),
                "this session's format is newer than sigrok's version 2: export it as VCD"
            );
        }
        let device = Device::parse(&metadata)?;
        let (pace, timing) = timing(device.rate, options);
        Ok(Session {
            columns: device.columns,
            pace,
            timing,
            bits: Vec::new(),
            mask: vec![0; device.width],
            latest: None,
            unpacker: Unpacker::start(archive, &device.file)?,
            block: Vec::new(),
            used: 0,
            samples: 0,
            ended: false,
            _file: file,
        })
    }

    fn place(&self, sample: u64) -> Place {
        let is_timed = matches!(self.timing, Timing::Samples { is_timed: true, .. });
        let notation = if is_timed { Notation::Seconds } else { Notation::Bare };
        Place { time: self.pace.after(0, sample.into()), notation, line: 0 }
    }

    /// Reads the next block, if there is one.
    fn refill(&mut self) -> Result<bool> {
        let width = self.mask.len();
        self.used = 0;
        self.unpacker.read(&mut self.block, BUFFER / width * width)?;
        ensure!(self.block.len().is_multiple_of(width), "the session ends within a sample");
        Ok(!self.block.is_empty())
    }
}

impl Source for Session {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn select(&mut self, taps: &[Tap], _: &[Type]) -> Result<Timing> {
        self.bits = taps.iter().map(|tap| self.columns[tap.column].slot).collect();
        self.bits.iter().for_each(|bit| self.mask[bit / 8] |= 1 << (bit % 8));
        Ok(self.timing.clone())
    }

    fn next(&mut self, levels: &mut [Level]) -> Result<Option<Step>> {
        let width = self.mask.len();
        while !self.ended && (self.used < self.block.len() || self.refill()?) {
            let is_same = |sample: &&[u8]| {
                self.latest.as_ref().is_some_and(|latest| {
                    let bytes = sample.iter().zip(latest).zip(&self.mask);
                    bytes.into_iter().all(|((new, old), mask)| (new ^ old) & mask == 0)
                })
            };
            let same = self.block[self.used..].chunks_exact(width).take_while(is_same).count();
            self.used += same * width;
            self.samples += same as u64;
            let Some(sample) = self.block.get(self.used..self.used + width) else { continue };
            for (level, bit) in levels.iter_mut().zip(&self.bits) {
                *level = Level::Known(sample[bit / 8] >> (bit % 8) & 1 == 1);
            }
            sample.clone_into(self.latest.get_or_insert_default());
            return Ok(Some(Step::Row(self.place(self.samples))));
        }
        let had_ended = std::mem::replace(&mut self.ended, true);
        Ok((!had_ended).then(|| Step::Stop(self.place(self.samples), Cause::End)))
    }
}

/// A session that was clocked from outside has no rate.
fn timing(rate: Option<Rate>, options: &Options) -> (Pace, Timing) {
    let given: Option<Femtos> = options.time_unit.map(femtos);
    let known = rate.map(Pace::Rate).or(given.map(Pace::Period));
    let pace = known.unwrap_or(Pace::Period(SECOND));
    if known.is_none() && options.period.is_some() {
        return (pace, Timing::NoUnit("the session has no sample rate to give it a unit".into()));
    }
    (pace, Timing::Samples { pace, is_timed: known.is_some() })
}

fn read_text(archive: &mut Archive, name: &str) -> Result<Option<String>> {
    let mut bytes = Vec::new();
    let read = archive
        .by_name(name)
        .and_then(|entry| Ok(entry.take(LONGEST_METADATA).read_to_end(&mut bytes)?));
    match read {
        Ok(_) => Ok(Some(String::from_utf8_lossy(&bytes).into_owned())),
        Err(ZipError::FileNotFound) => Ok(None),
        Err(error) => bail!("cannot unpack `{name}`: {error}"),
    }
}

/// What the metadata say of the analyser.
struct Device {
    /// The entry that has the samples, or the stem of its chunks.
    file: String,
    /// The bytes in a sample.
    width: usize,
    rate: Option<Rate>,
    columns: Vec<Column>,
}

impl Device {
    fn parse(metadata: &str) -> Result<Device> {
        let pairs = metadata.lines().filter_map(|line| line.split_once('='));
        let pairs: Vec<_> = pairs.map(|(key, value)| (key.trim(), value.trim())).collect();
        let all = |wanted| pairs.iter().filter(move |(key, _)| *key == wanted).map(|pair| pair.1);
        let file = match all("capturefile").collect::<Vec<_>>()[..] {
            [file] => file.into(),
            [] => bail!("the session has no logic channels: convert an analog one in PulseView"),
            _ => bail!("the session has several devices: export the channels of one as VCD"),
        };
        let width = all("unitsize").find_map(|width| width.parse().ok());
        let width = width.filter(|width| (1..=WIDEST).contains(width));
        let width = width.context("the session's metadata have no usable `unitsize`")?;
        let rate = all("samplerate").find(|rate| !matches!(*rate, "0" | "0 Hz")).map(|rate| {
            Rate::parse(rate).with_context(|| format!("the `samplerate` `{rate}` is no rate"))
        });

        let mut columns = Vec::new();
        for (key, name) in &pairs {
            let index = |kind| key.strip_prefix(kind)?.parse::<usize>().ok()?.checked_sub(1);
            // These are the escapes of a GLib key file.
            let name = name.replace("\\s", " ").replace("\\\\", "\\");
            if let Some(bit) = index("probe") {
                ensure!(bit / 8 < width, "the channel `{name}` lies beyond the end of a sample");
                columns.push(Column::new(&name, Some(1), bit));
            } else if let Some(slot) = index("analog") {
                let shape = Shape::Other("an analog channel");
                columns.push(Column { shape, ..Column::new(&name, None, slot) });
            }
        }
        Ok(Device { file, width, rate: rate.transpose()?, columns })
    }
}

/// The chunks, as one stream. An entry borrows its archive, so a thread owns that and fills a pipe.
struct Unpacker {
    pipe: PipeReader,
    thread: Option<JoinHandle<Result<()>>>,
}

impl Unpacker {
    fn start(mut archive: Archive, stem: &str) -> Result<Unpacker> {
        let number = |name: &str| name.strip_prefix(stem)?.strip_prefix('-')?.parse::<u32>().ok();
        // A chunk that is missing before the last must be missed, and not skipped.
        let last = archive.file_names().filter_map(number).max().unwrap_or(0);
        let whole = archive.index_for_name(stem).map(|_| stem.to_string()).filter(|_| last == 0);
        let stem = stem.to_string();
        let mut names = whole.into_iter().chain((1..=last).map(move |n| format!("{stem}-{n}")));
        let (pipe, mut writer) = io::pipe()?;
        let thread = std::thread::spawn(move || {
            names.try_for_each(|name| {
                let entry = archive.by_name(&name);
                let copied = entry.and_then(|mut entry| Ok(io::copy(&mut entry, &mut writer)?));
                copied.map(drop).map_err(|error| anyhow!("cannot unpack `{name}`: {error}"))
            })
        });
        Ok(Unpacker { pipe, thread: Some(thread) })
    }

    /// Replaces `block` by the next `length` bytes, or by all that are left.
    fn read(&mut self, block: &mut Vec<u8>, length: usize) -> Result<()> {
        block.clear();
        let count = self.pipe.by_ref().take(length as u64).read_to_end(block)?;
        match self.thread.take_if(|_| count < length) {
            Some(thread) => thread.join().map_err(|_| anyhow!("cannot unpack the samples"))?,
            None => Ok(()),
        }
    }
}
