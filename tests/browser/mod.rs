//! Drives a headless Chromium through the DevTools protocol, over a pipe, on local files only.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use tempfile::TempDir;

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
];

pub struct Browser {
    process: Child,
    requests: ChildStdin,
    replies: Receiver<Value>,
    folder: TempDir,
    session: Value,
    calls: u64,
    /// Since the page was opened.
    events: Vec<Value>,
}

impl Browser {
    pub fn start(chromium: &Path) -> Browser {
        let folder = TempDir::new().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        // The protocol is on the descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"])
            .arg(chromium)
            .args(FLAGS)
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .arg("about:blank")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (requests, messages) = (process.stdin.take().unwrap(), BufReader::new(process.stdout.take().unwrap()));
        let (sender, replies) = channel();
        std::thread::spawn(move || {
            messages
                .split(0)
                .map_while(Result::ok)
                .try_for_each(|bytes| sender.send(serde_json::from_slice(&bytes).unwrap()))
        });
        let mut browser =
            Browser { process, requests, replies, folder, session: Value::Null, calls: 0, events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        browser.session =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].take();
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.screen(1280, 720, "light");
        browser
    }

    fn receive(&mut self) -> Value {
        self.replies.recv_timeout(Duration::from_secs(120)).expect("the browser has stopped answering")
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        self.requests.write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{request}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    pub fn screen(&mut self, width: u32, height: u32, scheme: &str) {
        let metrics = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
        self.call(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
    }

    pub fn open(&mut self, html: &str, fragment: &str) {
        let file = self.folder.path().join(format!("page{}.html", self.calls));
        std::fs::write(&file, html).unwrap();
        self.events.clear();
        self.call("Page.navigate", json!({"url": format!("file://{}{fragment}", file.display())}));
        let is_loaded = format!(
            "location.href.includes({}) && document.readyState == 'complete'",
            json!(file.file_name().unwrap().to_str())
        );
        assert!((0..10_000).any(|_| self.eval(&is_loaded) == true), "the page never loaded");
    }

    pub fn eval(&mut self, expression: &str) -> Value {
        let mut reply = self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}));
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].take()
    }

    /// The text of each element that the selector finds.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let script = format!("[...document.querySelectorAll({})].map(node => node.innerText)", json!(selector));
        serde_json::from_value(self.eval(&script)).unwrap()
    }

    pub fn style(&mut self, selector: &str, property: &str) -> String {
        let script =
            format!("getComputedStyle(document.querySelector({})).getPropertyValue('{property}')", json!(selector));
        self.eval(&script).as_str().unwrap().to_owned()
    }

    pub fn press(&mut self, keys: &[&str]) {
        for (key, kind) in keys.iter().flat_map(|key| [(key, "keyDown"), (key, "keyUp")]) {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key}));
        }
    }

    /// Moves the mouse to the first element found, `across` of the way from its left edge.
    pub fn point(&mut self, selector: &str, across: f64) -> Value {
        let mut place = self.eval(&format!(
            "(r => ({{x: r.x + r.width * {across}, y: r.y + r.height / 2}}))(document.querySelector({}).getBoundingClientRect())",
            json!(selector)
        ));
        place["type"] = "mouseMoved".into();
        self.call("Input.dispatchMouseEvent", place.clone());
        place
    }

    pub fn click(&mut self, selector: &str, across: f64) {
        let place = self.point(selector, across);
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({"type": kind, "x": place["x"], "y": place["y"], "button": "left", "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    /// Fails if the page has raised an error, or asked for anything but itself.
    #[track_caller]
    pub fn assert_quiet(&mut self) {
        self.eval("0");
        let of = |method: &'static str| self.events.iter().filter(move |event| event["method"] == method);
        let errors: Vec<_> = of("Runtime.exceptionThrown").chain(of("Log.entryAdded")).collect();
        assert!(errors.is_empty(), "{errors:?}");
        assert_eq!(of("Network.requestWillBeSent").count(), 1);
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Asking first lets it finish with its profile, which is about to be removed.
        let _ = self.requests.write_all(b"{\"id\":0,\"method\":\"Browser.close\"}\0");
        while self.replies.recv_timeout(Duration::from_secs(5)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
