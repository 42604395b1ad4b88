//! What is peculiar to sigrok's tables: names in a comment, and times that are cut to whole units.

use anyhow::{Result, bail, ensure};
use timing_spec_compiler::text::counted;

use super::layout::{DELIMITERS, Layout, Row, comment, split};
use crate::trace::instant::Femtos;
use crate::trace::pace::Rate;

/// By default sigrok lists the channels in a comment, and heads each column with its kind. On
/// request it puts a time before them, and a trigger mark after them.
pub fn layout(head: &[u8]) -> Result<Option<Layout>> {
    let Some(channels) = comment(head, "channels") else { return Ok(None) };
    // A spreadsheet may have split the comment into cells.
    let channels = channels.split([',', ';', '\t']).map(|name| name.trim_matches([' ', '"']));
    let channels: Vec<_> = channels.map(String::from).collect();
    let is_data =
        |line: &&[u8]| line.iter().find(|&&byte| byte != b'"').is_some_and(u8::is_ascii_digit);
    let Some(data) = head.split(|byte| b"\r\n".contains(byte)).find(is_data) else {
        return Ok(None);
    };
    let delimiter = DELIMITERS.into_iter().find(|delimiter| data.contains(delimiter));
    let delimiter = delimiter.unwrap_or(b',');

    let mut rows = split(head, delimiter);
    rows.retain(|row| !row.is_comment());
    let is_kinds = |row: &Row| row.filled().any(|cell| cell == "logic");
    let Some(first) = rows.iter().position(|row| is_kinds(row) || row.is_all_values()) else {
        return Ok(None);
    };
    let is_header = |row: &Row| row.cells.windows(channels.len()).any(|cells| cells == channels);
    if rows[..=first].iter().any(is_header) {
        return Ok(None);
    }
    let labels = Some(&rows[first]).filter(|row| is_kinds(row));
    let data = &rows[first + usize::from(labels.is_some())..];
    let names = match (labels, rows[first].filled().count().checked_sub(channels.len())) {
        (Some(labels), _) => labelled(labels, channels)?,
        (None, Some(0)) => channels,
        (None, Some(extra @ (1 | 2))) => {
            let time = (extra == 2 || starts_with_time(data)?).then(|| "Time".to_string());
            let trigger = (extra == 2 || time.is_none()).then(|| "Trigger".to_string());
            time.into_iter().chain(channels).chain(trigger).collect()
        }
        (None, _) => return Ok(None),
    };
    Ok(Some(Layout::new(delimiter, names, data)))
}

/// The labels, with the name of a channel for each that is neither a first time nor the trigger.
fn labelled(labels: &Row, channels: Vec<String>) -> Result<Vec<String>> {
    let width = labels.cells.iter().rposition(|label| !label.is_empty()).map_or(0, |last| last + 1);
    let mut names = labels.cells[..width].to_vec();
    let mut places: Vec<usize> = (0..width).filter(|&column| names[column] != "Trigger").collect();
    // An analog channel is labelled with its unit, so only the count tells it from a time.
    if places.len() == channels.len() + 1 && names[0] != "logic" {
        places.remove(0);
    }
    ensure!(
        places.len() == channels.len(),
        "the comment lists {}, which the labels in line {} do not match: put the names of the \
         columns in their place",
        counted(channels.len(), "channel"),
        labels.line
    );
    places.into_iter().zip(channels).for_each(|(column, channel)| names[column] = channel);
    Ok(names)
}

/// Whether the one column that is no channel is the time, and not the trigger mark.
fn starts_with_time(rows: &[Row]) -> Result<bool> {
    let firsts: Option<Vec<u64>> = rows.iter().map(|row| row.cell(0).parse().ok()).collect();
    let firsts = firsts.unwrap_or_default();
    let is_mark = |row: &Row| matches!(row.filled().last(), Some("0" | "1"));
    if firsts.is_sorted() && firsts.last() > Some(&1) {
        Ok(true)
    } else if rows.len() > 2 && rows.iter().all(is_mark) && firsts.iter().all(|&first| first <= 1) {
        Ok(false)
    } else {
        bail!(
            "the rows have one column more than there are channels, and nothing tells whether it \
             is the time or the trigger: export them with labels"
        )
    }
}

/// sigrok's times, which are only good for counting samples.
///
/// They are in the first of seconds, milliseconds and so on that is no longer than a sample.
#[derive(Clone, Copy, Debug)]
pub struct SampleCounter {
    rate: Rate,
    /// The units in a second.
    scale: i128,
    cutting: Cutting,
    latest: Option<i128>,
}

#[derive(Clone, Copy, Debug)]
enum Cutting {
    /// Until 2020: the length of a sample is cut, to 41 ns at 24 MHz, and the first is at 41.
    Length,
    /// Since then: each time is cut on its own, and the first is 0.
    Time,
}

impl SampleCounter {
    /// The way of counting that explains the first cells of a column, if either does.
    pub fn new(rate: Rate, version: &str, cells: &[&str]) -> Option<SampleCounter> {
        let scale = (0..5).map(|power| 1000i128.pow(power)).find(|&units| units >= rate.hertz())?;
        let first: i128 = cells.first()?.parse().ok()?;
        // Builds of 0.6.0-git write either, so the version counts only if the first rows are gone.
        let is_old = first == scale / rate.hertz() || (first != 0 && version < "0.6");
        let order = if is_old {
            [Cutting::Length, Cutting::Time]
        } else {
            [Cutting::Time, Cutting::Length]
        };
        let counters = order.map(|cutting| SampleCounter { rate, scale, cutting, latest: None });
        counters
            .into_iter()
            .find(|&(mut counter)| cells.iter().all(|cell| counter.time(cell).is_some()))
    }

    /// The true time of the next row, if sigrok can have written this cell for it.
    pub fn time(&mut self, cell: &str) -> Option<Femtos> {
        let (written, hertz) = (i128::from(cell.parse::<u64>().ok()?), self.rate.hertz());
        let sample = match self.cutting {
            Cutting::Length => {
                let length = self.scale / hertz;
                (written % length == 0).then_some(written / length)?
            }
            Cutting::Time => {
                // Its floating point may fall just short of a whole number, which is then one less.
                // At one unit per sample, two samples in a row then have the same time.
                let fits = |sample: &i128| {
                    let rounded = (*sample as f64 / hertz as f64 * self.scale as f64) as i128;
                    written == rounded || written == sample * self.scale / hertz
                };
                let least = (written * hertz + self.scale - 1) / self.scale;
                let fitting = [least, least + 1].into_iter().filter(fits);
                fitting.min_by_key(|&sample| Some(sample) <= self.latest)?
            }
        };
        self.latest = Some(sample);
        Some(self.rate.time(sample))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_every_sample_again_whichever_way_its_time_was_cut() {
        for (text, scale) in [("1 MHz", 1e6), ("800 kHz", 1e6), ("24 MHz", 1e9), ("200 kHz", 1e6)] {
            let rate = Rate::parse(text).unwrap();
            let hertz = rate.hertz() as f64;
            let old = |n: u32| (f64::from(n + 1) * (scale / hertz).floor(), n + 1);
            let new = |n: u32| ((f64::from(n) / hertz * scale).floor(), n);
            for rows in [(0..5000).map(old).collect::<Vec<_>>(), (0..5000).map(new).collect()] {
                let cells: Vec<String> = rows.iter().map(|row| row.0.to_string()).collect();
                let first: Vec<&str> = cells[..200].iter().map(String::as_str).collect();
                let mut counter = SampleCounter::new(rate, "0.6.0-git", &first).unwrap();
                for (cell, (_, sample)) in cells.iter().zip(rows) {
                    assert_eq!(counter.time(cell), Some(rate.time(sample.into())), "{text} {cell}");
                }
            }
        }
    }
}
