//! Decodes the text of `hex "0a 0b"`.

/// The bytes, and a mask that is 0 for each `??`.
pub(super) fn decode(text: &str) -> Result<(Vec<u8>, Vec<u8>), String> {
    let mut bytes: Vec<u8> = Vec::with_capacity(text.len() / 2);
    let mut mask: Vec<u8> = Vec::with_capacity(text.len() / 2);
    for written in text.split(|c: char| c.is_whitespace() || matches!(c, ':' | ',' | '-' | '_')) {
        if !written.contains(['x', 'X']) {
            decode_group(written, &mut bytes, &mut mask)?;
            continue;
        }
        for group in written.replace("0X", "0x").split("0x") {
            decode_group(group, &mut bytes, &mut mask)?;
        }
    }
    Ok((bytes, mask))
}

fn decode_group(group: &str, bytes: &mut Vec<u8>, mask: &mut Vec<u8>) -> Result<(), String> {
    let mut rest = group;
    while !rest.is_empty() {
        let (digits, after) = rest.split_at(rest.find('?').unwrap_or(rest.len()));
        bytes.extend(hex::decode(digits).map_err(|_| fault(group))?);
        mask.resize(bytes.len(), 0xff);
        if after.is_empty() {
            break;
        }
        rest = after.strip_prefix("??").ok_or_else(|| fault(group))?;
        bytes.push(0);
        mask.push(0);
    }
    Ok(())
}

fn fault(group: &str) -> String {
    let shown: String = if group.chars().count() > 24 {
        group.chars().take(24).chain("...".chars()).collect()
    } else {
        group.to_owned()
    };
    let shown = shown.escape_debug();
    match group.chars().find(|c| !c.is_ascii_hexdigit() && *c != '?') {
        Some(c) => format!("{c:?} is not a hex digit, in `{shown}`"),
        None if group.contains('?') => {
            format!("`?` stands for half a byte in `{shown}`; only `??` is allowed, for any whole byte")
        }
        None => {
            format!("the hex group `{shown}` has an odd number of digits; each byte needs two, such as `0a`")
        }
    }
}
