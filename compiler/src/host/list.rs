//! Lists of any strings as one string. They nest, and a list that was cut short does not unpack.

/// Each item as its length, a colon and its text, and then a full stop.
pub fn pack<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    let mut packed = String::new();
    for item in items {
        packed.extend([&item.as_ref().len().to_string(), ":", item.as_ref()]);
    }
    packed + "."
}

/// The opposite of [`pack`].
pub fn unpack(mut packed: &str) -> Option<Vec<&str>> {
    let mut items = Vec::new();
    while packed != "." {
        let (length, rest) = packed.split_once(':')?;
        let (item, rest) = rest.split_at_checked(length.parse().ok()?)?;
        items.push(item);
        packed = rest;
    }
    Some(items)
}

/// The same, for a list of a known length.
pub fn fields<const N: usize>(packed: &str) -> Option<[&str; N]> {
    unpack(packed)?.try_into().ok()
}

#[test]
fn only_a_whole_list_unpacks() {
    let items = ["", "1:é.", "."];
    let packed = pack(items);
    assert_eq!(fields(&packed), Some(items));
    assert!(packed.char_indices().all(|(end, _)| unpack(&packed[..end]).is_none()));
}
