use serde_json::{Value, json};

use crate::Folder;

const TEXT: &str = "vars u: free(x)\n## Twice.\nrule double: f(u)->2*sin(u)\nintgrate(\"𝑥\", (1\n";

/// The server's messages, after it opens `TEXT` and gets these requests.
fn conversation(folder: &Folder, text: &str, requests: &[(&str, u32, u32)]) -> Vec<Value> {
    let file = json!({"uri": "file:///work%20folder/a.sym", "text": text});
    let asked = requests.iter().enumerate().map(|(id, (method, line, character))| {
        let params = json!({"textDocument": file, "position": {"line": line, "character": character}});
        json!({"id": id, "method": format!("textDocument/{method}"), "params": params})
    });
    let opening = [
        json!({"id": 100, "method": "initialize", "params": {}}),
        json!({"method": "initialized", "params": {}}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": file}}),
    ];
    let closing = [json!({"id": 101, "method": "shutdown"}), json!({"method": "exit"})];
    let framed = |message: Value| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len());
    let outcome = folder
        .feed(&["lsp"], &opening.into_iter().chain(asked).chain(closing).map(framed).collect::<String>());
    assert_eq!(outcome.code, Some(0), "{outcome:?}");
    let bodies = outcome.out.split("Content-Length").filter_map(|frame| frame.split_once("\r\n\r\n"));
    bodies.skip(1).map(|(_, body)| serde_json::from_str(body).unwrap()).collect()
}

#[test]
fn diagnostics_come_with_the_file() {
    let found = &conversation(&Folder::new(), TEXT, &[])[0]["params"]["diagnostics"];
    assert_eq!(found[0]["message"], "this `(` is never closed");
    assert_eq!(found[0]["range"]["start"], json!({"line": 3, "character": 15}));
    let found = &conversation(&Folder::new(), "intgrate(x, x)", &[])[0]["params"]["diagnostics"];
    assert_eq!(found[0]["severity"], 2);
}

#[test]
fn questions_are_answered() {
    let folder = Folder::new();
    let requests = [
        ("hover", 2, 15),
        ("hover", 2, 22),
        ("definition", 2, 25),
        ("definition", 2, 22),
        ("completion", 0, 0),
        ("documentSymbol", 0, 0),
    ];
    let replies = conversation(&folder, TEXT, &requests);
    let result = |position: usize| &replies[position + 1]["result"];
    assert!(result(0).to_string().contains("vars u: free(x)") && result(1).to_string().contains("sine"));
    assert_eq!(result(2)["range"]["start"]["line"], 0);
    let shipped = result(3)["uri"].as_str().unwrap().split_once("/symrule/").unwrap().1;
    assert!(folder.read(&format!("symrule/{shipped}")).contains("function sin("));
    assert!(["integrate", "coeffpt", "double"].iter().all(|word| result(4).to_string().contains(word)));
    assert_eq!((&result(5)[0]["name"], &result(5)[0]["detail"]), (&json!("double"), &json!("Twice.")));
    assert_eq!(conversation(&folder, "1+2", &[("formatting", 0, 0)])[1]["result"][0]["newText"], "1 + 2\n");
}

#[test]
fn imported_names_are_known() {
    let module = "module shapes\nexport area\n## The area.\ndef area(u) = helper(u)\ndef helper(u) = u^2\n";
    let folder = Folder::new().with("personal/shapes.sym", module);
    let text = "module mine\nuse \"shapes.sym\" as s\nrecord pair(a, b)\ns.area(2)\ns.helper(2)\n";
    let requests = [("hover", 3, 3), ("definition", 3, 3), ("completion", 3, 2), ("documentSymbol", 0, 0)];
    let replies = conversation(&folder, text, &requests);
    let result = |position: usize| &replies[position + 1]["result"];
    assert!(replies[0]["params"]["diagnostics"].to_string().contains("`helper` is private"), "{replies:?}");
    assert!(result(0).to_string().contains("The area."), "{replies:?}");
    assert!(result(1)["uri"].as_str().unwrap().ends_with("shapes.sym"));
    assert_eq!(result(1)["range"]["start"]["line"], 3);
    assert!(result(2).to_string().contains("area") && !result(2).to_string().contains("helper"));
    assert_eq!((&result(3)[0]["name"], &result(3)[1]["name"]), (&json!("mine"), &json!("pair")));
}
