//! `--rm`.

use super::sandbox::{FORMATS, HAS_STRACE, Sandbox, doubtful, text};

#[test]
fn the_input_goes_once_the_output_is_in_place() {
    for (flags, suffix) in FORMATS {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("lzwzip {flags} --rm text"));
        assert_eq!(sandbox.names(), [format!("text.{suffix}")]);
        sandbox.ok(&format!("lzwzip -d --rm -i text.{suffix} -o back"));
        assert_eq!(sandbox.names(), ["back"]);
        assert!(sandbox.read("back") == text());
    }
}

#[test]
fn the_last_of_keep_and_remove_counts() {
    let sandbox = Sandbox::new();
    sandbox.ok("lzwzip --rm -k text; lzwzip -k --rm -Z text");
    assert_eq!(sandbox.names(), ["text.Z", "text.lzw"]);
}

#[test]
fn nothing_is_removed_after_a_warning_even_an_unprinted_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", doubtful());
    assert!(sandbox.run("lzwzip -d --rm a.Z").exits(0).ends_with("a.Z: warning: kept, as its data is in doubt\n"));
    sandbox.ok("lzwzip -dqf --rm a.Z; lzwzip -dq --rm a.Z -o b; uncompress -qf a.Z");
    assert_eq!(sandbox.names(), ["a", "a.Z", "b", "text"]);
}

#[test]
fn nothing_is_removed_unless_a_file_holds_the_output() {
    let sandbox = Sandbox::new();
    for output in ["/dev/null", "/dev/stdout"] {
        sandbox.run(&format!("lzwzip --rm text -o {output}")).says(0, "text: warning: kept");
    }
    for flags in ["-c text", "-o - text", "-i text", "-o out <text"] {
        sandbox.run(&format!("lzwzip --rm {flags}")).says(5, "--rm");
    }
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn a_link_is_removed_and_not_its_target() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln -s text link; lzwzip --rm link");
    assert_eq!(sandbox.names(), ["link.lzw", "text"]);
}

#[test]
fn inputs_that_share_one_output_are_kept() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp text a; lzwzip -Z a; lzwzip a");
    for command in ["lzwzip --rm a text -o out.lzwf", "lzwzip -d --rm a.Z a.lzw -o out"] {
        sandbox.run(command).says(0, "warning: its inputs are kept");
    }
    assert_eq!(sandbox.names(), ["a", "a.Z", "a.lzw", "out", "out.lzwf", "text"]);
    assert!(sandbox.ok("lzwzip -dc out.lzwf; cat out") == text().repeat(4));
}

#[test]
fn a_walk_into_one_output_names_tar_and_removes_nothing_even_of_one_file() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir plain packed; cp text plain/a; compress <text >packed/a.Z");
    for command in ["lzwzip -rc plain", "lzwzip -r plain -o out.lzwf", "lzwzip -dcr packed", "zcat -r packed"] {
        sandbox.run(command).says(0, "; tar keeps them");
    }
    for command in ["lzwzip -r --rm plain -o out.Z", "lzwzip -dr --rm packed -o out"] {
        let outcome = sandbox.run(command);
        assert!(outcome.exits(0).contains("tar keeps them") && outcome.stderr.contains("inputs are kept"));
    }
    assert_eq!([sandbox.names_in("plain"), sandbox.names_in("packed")], [["a"], ["a.Z"]]);
}

#[test]
fn a_whole_image_file_is_not_replaced_by_a_bare_stream() {
    let sandbox = Sandbox::new();
    for head in [&b"II*\0"[..], b"MM\0+", b"GIF89a", b"%PDF-1.4"] {
        for dialect in ["tiff", "gif", "pdf"] {
            sandbox.write("image", [head, &text()].concat());
            sandbox.run(&format!("lzwzip -F {dialect} <image")).says(0, "warning: is a whole");
            assert!(
                sandbox
                    .run(&format!("lzwzip -F {dialect} --rm image -o out"))
                    .exits(0)
                    .contains("image: warning: kept")
            );
            assert_eq!(sandbox.names(), ["image", "out", "text"]);
        }
    }
    sandbox.ok("lzwzip -F tiff --rm text -o out; test ! -e text");
}

#[test]
fn an_input_that_changed_is_kept_and_so_is_its_output() {
    let old_time_put_back =
        "touch -r text ../time; printf NEW | dd of=text conv=notrunc status=none; touch -r ../time text";
    for change in ["echo more >>text", "cp -p text copy; mv copy text", old_time_put_back] {
        for (command, code) in [("lzwzip -Z --rm text", 5), ("lzwzip --rm text -o text.Z", 5), ("compress text", 1)] {
            let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
            sandbox.run_held_at_sync(command, change).says(code, "text: changed while it was read, so it is kept");
            assert_eq!(sandbox.names(), ["text", "text.Z"]);
        }
    }
}

#[test]
fn an_input_stays_if_its_output_has_been_removed_or_replaced() {
    for change in ["rm text.Z", "echo other >new; mv new text.Z"] {
        let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
        sandbox.run_held_at_sync("compress text", change).says(1, "has removed or replaced its output, so it is kept");
        assert!(sandbox.read("text") == text());
    }
}

#[test]
fn removing_one_name_of_a_file_is_no_change_to_its_others() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln text a; ln text b; lzwzip --rm a b text");
    assert_eq!(sandbox.names(), ["a.lzw", "b.lzw", "text.lzw"]);
}

#[test]
fn an_input_stays_if_the_output_cannot_be_put_in_place() {
    let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
    let outcome = sandbox.run_held_at_sync("lzwzip --rm text -o $(echo old >out; echo out)", "rm out; mkdir out");
    outcome.says(5, "out: cannot create");
    assert_eq!(sandbox.names(), ["out", "text"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_folder_that_cannot_be_read_is_synced_with_its_file_system() {
    use super::sandbox::{UNPRIVILEGED, injecting};

    let Some(sandbox) = Sandbox::requiring(&format!("{UNPRIVILEGED} {HAS_STRACE}")) else { return };
    sandbox.ok("mkdir -m 300 box; cp text box/a");
    let failing = injecting("syncfs:error=EIO");
    sandbox.run(&format!("{UNPRIVILEGED} {failing} lzwzip --rm box/a")).says(4, "box/a.lzw: cannot write");
    sandbox.ok(&format!("{UNPRIVILEGED} lzwzip --rm box/a; chmod 700 box"));
    assert_eq!(sandbox.names_in("box"), ["a.lzw"]);
}

#[test]
fn every_folder_that_was_made_for_an_output_is_synced_before_the_input_goes() {
    let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
    sandbox.ok("mkdir in; mv text in");
    let trace = sandbox
        .ok_text("strace -f -y -o log -e trace=fsync,unlink,unlinkat compress --output-dir out/new in/text; cat log");
    let (before_removal, _) = trace.split_once("unlink").unwrap();
    for folder in ["/out/new/in>", "/out/new>", "/out>", "/work>"] {
        assert!(before_removal.contains(folder), "{folder} is not in {trace}");
    }
}
