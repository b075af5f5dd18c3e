//! Medians, and the child processes that samples come from.

use std::process::Command;

/// The lower quartile, the median and the upper quartile.
pub fn quartiles(samples: impl IntoIterator<Item = f64>) -> [f64; 3] {
    let mut samples: Vec<f64> = samples.into_iter().collect();
    samples.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| samples[((samples.len() - 1) * quarter + 2) / 4])
}

/// The ratio within each round, as its median and its interquartile range.
pub fn ratio(samples: &[f64], floor: &[f64]) -> String {
    let [low, median, high] = quartiles(samples.iter().zip(floor).map(|(sample, floor)| sample / floor));
    let digits = if median < 10.0 { 2 } else { 0 };
    format!("{median:.digits$} ({low:.digits$}-{high:.digits$})")
}

pub fn median_time(seconds: &[f64]) -> String {
    match quartiles(seconds.iter().copied())[1] {
        time if time < 1e-3 => format!("{:.0} µs", time * 1e6),
        time if time < 1.0 => format!("{:.1} ms", time * 1e3),
        time => format!("{time:.1} s"),
    }
}

/// Runs a command to its end, which must be a success, and returns its standard output and error.
pub fn run(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?} failed:\n{err}");
    (out, err)
}

/// Reads lines of numbers.
pub fn columns(text: &str) -> Vec<Vec<f64>> {
    text.lines().map(|line| line.split_whitespace().map(|number| number.parse().unwrap()).collect()).collect()
}

pub fn print_columns(columns: &[Vec<f64>]) {
    for samples in columns {
        println!("{}", samples.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    }
}
