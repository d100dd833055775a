//! A class's files, and what is written of them.

use super::{Course, calc};

const KEY: &str = "1 + 2\n@expect redex\npoints: 1.5\n-> 3\n";

#[test]
fn a_file_that_is_no_answer_scores_nothing_and_says_why() {
    let course = Course::new(KEY);
    let huge = format!("{KEY}{}", "-- padding\n".repeat(30_000));
    for (contents, reason) in
        [(&b""[..], "empty"), (b"PK\x03\x04\0\0\x01", "binary"), (huge.as_bytes(), "larger"), (b"3", "no line")]
    {
        let marked = course.mark(contents, &[]);
        assert!(marked["score"] == 0 && marked["out_of"] == 1.5, "{marked}");
        assert!(marked["reason"].as_str().unwrap().contains(reason), "{marked}");
    }
    let windows: Vec<u8> =
        format!("\u{feff}{}", KEY.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(course.mark(windows, &[])["score"], 1.5);
    course.grade(&[&course.path("nobody.spec")]).fails(2, &["no such file"]);
}

#[cfg(unix)]
#[test]
fn a_link_to_the_key_earns_nothing() {
    let course = Course::new(KEY);
    std::os::unix::fs::symlink(course.path("key.spec"), course.path("link.spec")).unwrap();
    let table = course.grade(&[&course.path(""), "--format", "csv"]).ok();
    assert!(table.lines().count() == 2 && table.contains("link.spec,0,1.5,0,\"the submission is a link"), "{table}");
}

#[cfg(unix)]
#[test]
fn no_name_becomes_a_formula_or_another_row() {
    let course = Course::new(KEY);
    let names = ["=1+1.spec", "@a;+b\n-c,\"=d.spec"];
    names.iter().for_each(|name| drop(course.write(name, KEY)));
    let mut command = crate::common::command();
    let output =
        command.current_dir(course.path("")).args(["grade", "key.spec", "--format", "csv"]).args(names).output();
    assert_eq!(
        String::from_utf8(output.unwrap().stdout).unwrap(),
        "submission,score,out_of,1 redex,note\r\n'=1+1.spec,1.5,1.5,1.5,\r\n\"'@a;'+b\\n-c,\"\"'=d.spec\",1.5,1.5,1.5,\r\n"
    );
}

#[test]
fn each_student_gets_a_file_of_feedback() {
    let course = Course::new(KEY);
    course.write("class/1/answer.spec", KEY);
    course.write("class/2/answer.spec", "@expect redex\n-> 4");
    course.write("class/3/answer.txt", KEY);
    course.write("class/3/last.feedback.txt", "");
    let grade = |path| {
        let arguments = ["grade", "key.spec", path, "--feedback-dir", "out", "--format", "csv"];
        crate::common::command().current_dir(course.path("")).args(arguments).output().unwrap()
    };
    let whole = grade("class");
    assert!(whole.status.success() && String::from_utf8(whole.stderr).unwrap().contains("answer.txt"));
    assert!(String::from_utf8(whole.stdout).unwrap().contains("3,0,1.5,0,there is no `.spec` file"));
    std::fs::remove_dir_all(course.path("out")).unwrap();
    assert!(grade("class/1").status.success() && grade("class/2").status.success());
    let feedback =
        |name| std::fs::read_to_string(course.path(&format!("out/class-{name}-answer.feedback.txt"))).unwrap();
    assert!(feedback(1).contains("1.5 of 1.5") && feedback(2).contains("step 1 is wrong"));
}

#[test]
fn each_student_may_have_a_key() {
    let course = Course::new(KEY);
    course.write("keys/1.spec", KEY);
    course.write("keys/2.spec", "2 + 2\n@expect redex\n-> 4");
    for name in ["class/1.spec", "class/2/1/1.spec", "class/3.spec"] {
        course.write(name, KEY);
    }
    let ran = calc(&["grade", &course.path("keys"), &course.path("class"), "--format", "csv"])
        .fails(2, &["no key for", "also names"]);
    let marks = ran.out.lines().skip(1).map(|line| line.split(',').skip(1).take(2).collect::<Vec<_>>().join("/"));
    assert_eq!(marks.collect::<Vec<_>>(), ["1.5/1.5", "0/1", "0/0"]);
}

#[test]
fn the_folder_of_feedback_is_no_student() {
    let course = Course::new(KEY);
    course.write("class/1/answer.spec", KEY);
    let class = course.path("class");
    let rows = |more: &[&str]| course.grade(&[&[&class, "--format", "csv"], more].concat()).ok().lines().count() - 1;
    let with_feedback = ["--feedback-dir", &course.path("class/out")];
    assert_eq!([rows(&with_feedback), rows(&with_feedback), rows(&[])], [1; 3]);
    std::fs::rename(course.path("class/1/answer.spec"), course.path("class/1/again.spec")).unwrap();
    assert_eq!(rows(&with_feedback), 1);
    course.write("class/11/class-11-again.feedback.txt", "");
    assert_eq!(rows(&with_feedback), 2);
}
