//! Walks the blocks of an FST file, for what `fst-reader` does not tell: whether the file is whole,
//! and when the dump was off.
//!
//! A block is a byte for its kind, and then its length, which counts its own eight bytes.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};

use flate2::read::GzDecoder;

const BLACKOUTS: u8 = 2;
const GEOMETRY: u8 = 3;
const HIERARCHIES: [u8; 3] = [4, 6, 7];
const GZIP_WRAPPER: u8 = 254;

/// A `$dumpon` or a `$dumpoff`.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub time: u64,
    pub is_on: bool,
}

/// The file itself, or a temporary one with its blocks if it is compressed as a whole.
pub fn unwrapped(mut file: File) -> io::Result<File> {
    if read_bytes(&mut file)? == [GZIP_WRAPPER] {
        // Its length, and that of its contents.
        read_bytes::<16>(&mut file)?;
        let mut contents = tempfile::tempfile()?;
        io::copy(&mut GzDecoder::new(file), &mut contents)?;
        file = contents;
    }
    Ok(file)
}

/// The switches, in order of time. The error is `UnexpectedEof` if the file is not whole.
pub fn switches(file: &File) -> io::Result<Vec<Switch>> {
    let size = file.metadata()?.len();
    let mut reader = BufReader::new(file);
    let (mut start, mut kinds, mut switches) = (0, Vec::new(), Vec::new());
    while start < size {
        reader.seek(SeekFrom::Start(start))?;
        let [kind] = read_bytes(&mut reader)?;
        let length = u64::from_be_bytes(read_bytes(&mut reader)?);
        // A writer fills in the length last, and may leave a block that it had only begun.
        if length < 8 {
            break;
        } else if length >= size - start {
            return Err(ErrorKind::UnexpectedEof.into());
        } else if kind == BLACKOUTS {
            switches = read_switches(&mut reader.by_ref().take(length - 8))?;
        }
        kinds.push(kind);
        start += 1 + length;
    }
    if !kinds.contains(&GEOMETRY) || !HIERARCHIES.iter().any(|kind| kinds.contains(kind)) {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    reader.rewind()?;
    Ok(switches)
}

fn read_switches(block: &mut impl Read) -> io::Result<Vec<Switch>> {
    let (mut time, mut switches) = (0u64, Vec::new());
    for _ in 0..read_varint(block)? {
        let is_on = read_bytes(block)? != [0];
        time = time.saturating_add(read_varint(block)?);
        switches.push(Switch { time, is_on });
    }
    Ok(switches)
}

fn read_bytes<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Seven bits to a byte, the lowest first.
fn read_varint(reader: &mut impl Read) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = read_bytes(reader)?;
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(ErrorKind::InvalidData.into())
}
