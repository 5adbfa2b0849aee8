//! Between `file:` URIs and paths.

use std::path::{Path, PathBuf};

/// Any other URI, such as that of a text that was never saved, stands for itself.
pub fn to_path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.into() };
    let local = ["///", "//localhost/"].into_iter().find(|start| rest.starts_with(start));
    let rest = local.map_or(rest, |start| &rest[start.len() - 1..]);
    let (mut bytes, mut at) = (Vec::new(), 0);
    while let Some(&byte) = rest.as_bytes().get(at) {
        let digits = rest.get(at + 1..at + 3).filter(|_| byte == b'%');
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    native(bytes)
}

#[cfg(unix)]
fn native(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn native(bytes: Vec<u8>) -> PathBuf {
    let has_drive = bytes.get(2) == Some(&b':');
    String::from_utf8_lossy(&bytes[usize::from(has_drive)..]).into_owned().into()
}

pub fn from_path(path: &Path) -> String {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        let text = path.to_string_lossy().replace('\\', "/");
        bytes = text.replace("//?/UNC/", "//").replace("//?/", "/").into();
    }
    let mut uri = String::from(if bytes.starts_with(b"//") { "file:" } else { "file://" });
    for byte in bytes {
        match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            true => uri.push(byte.into()),
            false => uri += &format!("%{byte:02X}"),
        }
    }
    uri
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn escapes_both_ways() {
        let (path, uri) = (Path::new("/a b/σ#%.nds"), "file:///a%20b/%CF%83%23%25.nds");
        assert_eq!((&*from_path(path), &*to_path(uri)), (uri, path));
        assert_eq!(to_path("file://localhost/σ%σ%2"), Path::new("/σ%σ%2"));
        assert_eq!(to_path("file:/a"), Path::new("/a"));
    }
}
