//! Medians, and the child processes that samples come from.

use std::path::PathBuf;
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

/// A column of samples for each contender. They take turns, and each round begins with the next.
pub fn in_turns(contenders: usize, rounds: usize, sample: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
    let mut columns: Vec<Vec<f64>> = vec![Vec::new(); contenders];
    for round in 0..=rounds {
        for index in (0..contenders).map(|turn| (round + turn) % contenders) {
            // The first round warms the pools up.
            columns[index].extend((round > 0).then_some(sample(index)));
        }
    }
    columns
}

/// Runs the program of each profile with `flag`, and prints its first column and the ratios of the others.
pub fn print_ratios(title: &str, names: &[&str], programs: &[PathBuf; 2], flag: &str) {
    println!("\n| {title} | {} |\n|{}", names.join(" | "), "---|".repeat(names.len() + 1));
    for (profile, program) in ["dev", "release"].into_iter().zip(programs) {
        let samples: Vec<Vec<f64>> = columns(&run(Command::new(program).arg(flag)).0);
        let cells: Vec<String> = samples[1..].iter().map(|own| ratio(own, &samples[0])).collect();
        println!("| {profile} | {} | {} |", median_time(&samples[0]), cells.join(" | "));
    }
}
