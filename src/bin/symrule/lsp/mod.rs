//! The language server, on standard input and output.

mod answers;
mod document;

use std::collections::HashMap;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use symrule::{Engine, Limits};

use crate::Failed;
use crate::options::Options;
use crate::output::Output;
use document::Document;

/// A `let` is evaluated at every keystroke, and must not hold the editor up.
const TIME_FOR_A_STATEMENT: Duration = Duration::from_millis(300);

struct Server {
    engine: Engine,
    /// By address.
    documents: HashMap<String, Document>,
}

pub fn serve(options: &Options) -> Result<(), Failed> {
    let mut engine = options.engine(&mut Output::new(options))?;
    let mut limits = Limits::default();
    limits.time = Some(TIME_FOR_A_STATEMENT);
    engine.set_limits(limits);
    let (connection, threads) = Connection::stdio();
    let outcome = Server { engine, documents: HashMap::new() }.converse(connection);
    outcome.map_err(|error| Failed::Input(format!("the editor broke off: {error}")))?;
    Ok(threads.join()?)
}

impl Server {
    fn converse(mut self, connection: Connection) -> Result<(), Box<dyn std::error::Error>> {
        connection.initialize(json!({
            "textDocumentSync": 1,
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": {},
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        }))?;
        for message in &connection.receiver {
            let reply: Option<Message> = match message {
                Message::Request(request) if connection.handle_shutdown(&request)? => break,
                Message::Request(request) => Some(self.answer(request).into()),
                Message::Notification(news) => self.hear(&news).map(Message::from),
                Message::Response(_) => None,
            };
            if let Some(reply) = reply {
                connection.sender.send(reply)?;
            }
        }
        Ok(())
    }

    /// Gives the file's diagnostics anew whenever it changes.
    fn hear(&mut self, news: &Notification) -> Option<Notification> {
        let address = news.params["textDocument"]["uri"].as_str()?;
        let text = match news.method.as_str() {
            "textDocument/didOpen" => news.params["textDocument"]["text"].as_str()?,
            "textDocument/didChange" => news.params["contentChanges"].as_array()?.last()?["text"].as_str()?,
            "textDocument/didClose" => "",
            _ => return None,
        };
        let mut document =
            Document { name: document::name_of(address), text: text.to_owned(), engine: self.engine.clone() };
        let found = document.engine.diagnose(&document.name, text);
        let diagnostics: Vec<Value> =
            found.iter().filter_map(|diagnostic| answers::diagnostic(&document, diagnostic)).collect();
        self.documents.insert(address.to_owned(), document);
        Some(Notification::new(
            "textDocument/publishDiagnostics".into(),
            json!({"uri": address, "diagnostics": diagnostics}),
        ))
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let (address, position) = (params["textDocument"]["uri"].as_str().unwrap_or(""), &params["position"]);
        let document = self.documents.get_mut(address);
        let result = match method.as_str() {
            "textDocument/hover" => document.and_then(|document| document.hover(position)),
            "textDocument/definition" => document.and_then(|document| document.definition(address, position)),
            "textDocument/completion" => document.map(Document::completion),
            "textDocument/documentSymbol" => document.map(|document| document.symbols()),
            "textDocument/formatting" => document.and_then(|document| document.formatting()),
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("{method} is not supported"),
                );
            }
        };
        Response::new_ok(id, result)
    }
}
