//! Lays the panes out on a screen of any size, between a heading and the help line.

use super::debugger::{Debugger, Scroll};
use super::panes::{EDGE_COLUMNS, EDGE_ROWS, Painter, Pane, Rank};
use super::prompt::Prompt;
use crate::session::lane::Lane;
use crate::syntax::printable;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Padding, Paragraph};
use unicode_width::UnicodeWidthStr;

/// With fewer columns, the state does not stand beside the terms unless it is asked for.
const WIDE: u16 = 100;

/// As many as fit are shown, in this order.
const HELP_LINE: [(&str, &str); 12] = [
    ("?", "keys"),
    ("q", "quit"),
    ("←→", "step"),
    ("i", "scope"),
    ("g", "go to"),
    ("r", "rule"),
    ("e", "end"),
    ("s", "strategy"),
    ("a", "all"),
    ("u", "update"),
    ("f", "fold"),
    ("↑↓", "scroll"),
];

const KEYS: [(&str, &str); 18] = [
    ("→ Space n", "one step forward"),
    ("← Backspace p", "one step back"),
    ("Home 0", "to the start"),
    ("End e", "run to the end"),
    ("g", "go to a step, by its number"),
    ("r", "run to the next step of a rule"),
    ("Esc Ctrl-C", "stop a long run"),
    ("u", "type an update: at the one just taken, or else the next"),
    ("s", "the next strategy"),
    ("1 2 3", "a strategy by its number: construct, redex, destruct"),
    ("a", "every strategy, or one again"),
    ("t", "leave out the lets that nothing uses, or show them"),
    ("f", "show whole terms, or fold them again"),
    ("i", "hide or show the scope, threads, modules and store"),
    ("c", "the code that is declared or loaded here, or the terms"),
    ("↑ ↓", "scroll"),
    ("Tab", "choose one pane to scroll"),
    ("q Ctrl-C", "quit"),
];

/// Panes, one above another.
type Stack = (Rect, Vec<Pane>);

pub(super) fn draw(frame: &mut Frame, debugger: &mut Debugger) {
    let rows = [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1), Constraint::Length(1)];
    let [top, body, status_row, foot] = Layout::vertical(rows).areas(frame.area());
    frame.render_widget(heading(debugger), top);
    let code = (!debugger.is_busy()).then(|| code(debugger, body)).filter(|code| !code.is_empty());
    debugger.shows_code &= code.is_some();
    debugger.is_wide = body.width >= WIDE;
    frame.render_widget(status(debugger, code.as_ref()), status_row);
    match &debugger.prompt {
        Some(prompt) => draw_prompt(frame, prompt, foot),
        None => frame.render_widget(help_line(foot.width.into()), foot),
    }
    let stacks = match () {
        _ if debugger.is_busy() => Vec::new(),
        _ if debugger.shows_help => vec![(body, vec![keys()])],
        _ => code.filter(|_| debugger.shows_code).unwrap_or_else(|| stacks(debugger, body)),
    };
    draw_stacks(frame, stacks, &mut debugger.scroll);
    if !debugger.colour {
        frame.buffer_mut().content.iter_mut().for_each(|cell| _ = cell.set_fg(Color::Reset));
    }
}

fn heading(debugger: &Debugger) -> Line<'static> {
    let now = debugger.now();
    let (what, place, rule) = match now.lanes.as_slice() {
        [lane] => {
            let (about, rule) = (lane.run.0.engine.about(), lane.rule.map_or("", |rule| rule.name()));
            let what = debugger.setup.strategy().map_or(about.engine.to_owned(), |_| format!("{} time", about.time));
            (what, about.unit.word(), rule)
        }
        [_, _, _] => ("all three".to_owned(), "row", ""),
        lanes => (format!("all {}", lanes.len()), "row", ""),
    };
    let title = one_line(&debugger.title);
    Line::from(vec![
        format!(" {what} · {place} {} ", now.row).bold().reversed(),
        format!(" {rule} ").cyan().bold(),
        title.dim(),
    ])
}

/// `code` is there if there is any to show.
fn status(debugger: &Debugger, code: Option<&Vec<Stack>>) -> Line<'static> {
    let now = debugger.now();
    match (&debugger.message, &debugger.prompt) {
        _ if debugger.is_busy() => Line::from(" running; Esc stops").bold(),
        (Some(message), _) => Line::from(format!(" {}", one_line(message))).yellow().bold(),
        (None, Some(prompt)) => Line::from(format!(" {}", prompt.hint())).dim(),
        (None, None) if now.at_update().is_some() => Line::from(" an `update` is next: press u to type one").bold(),
        (None, None) if debugger.shows_code => Line::from(" c shows the terms").dim(),
        (None, None) if code.is_some() => Line::from(" c shows the code that is declared or loaded here").bold(),
        (None, None) => last_output(now.lanes.as_slice()).unwrap_or_default(),
    }
}

/// The panes may have no room for it.
fn last_output(lanes: &[Lane]) -> Option<Line<'static>> {
    let [lane] = lanes else { return None };
    Some(Line::from(vec![" output: ".dim(), one_line(&lane.output().last()?).into()]))
}

fn help_line(width: usize) -> Line<'static> {
    let mut line = Line::default();
    for (key, action) in HELP_LINE {
        if line.width() + key.width() + action.len() + 2 <= width {
            line.extend([format!(" {key}").bold(), format!(" {action} ").dim()]);
        }
    }
    line
}

fn keys() -> Pane {
    let line = |(keys, action): (&str, &'static str)| Line::from(vec![format!("{keys:15}").bold(), action.into()]);
    Pane { grows: true, ..Pane::new("keys", KEYS.map(line).into()) }
}

fn draw_prompt(frame: &mut Frame, prompt: &Prompt, area: Rect) {
    let start = [format!(" {}", prompt.label()).bold(), Span::raw(one_line(&prompt.before))];
    let cursor = u16::try_from(start.iter().map(Span::width).sum::<usize>()).unwrap_or(u16::MAX / 2);
    let shift = (cursor.min(u16::MAX / 2) + 1).saturating_sub(area.width);
    let line: Line = start.into_iter().chain([Span::raw(one_line(&prompt.after))]).collect();
    frame.render_widget(Paragraph::new(line).scroll((0, shift)), area);
    frame.set_cursor_position((area.x + cursor.saturating_sub(shift), area.y));
}

fn one_line(text: &str) -> String {
    printable(&text.replace(['\r', '\n'], "↵").replace('\t', " ")).into_owned()
}

fn painter<'a>(debugger: &Debugger, lane: &'a Lane, area: Rect) -> Painter<'a> {
    let width = usize::from(area.width).saturating_sub(EDGE_COLUMNS).max(8);
    Painter { lane, manner: debugger.setup.manner, colour: debugger.colour, width, height: area.height.into() }
}

/// What the step declares, loads or converts, side by side.
fn code(debugger: &Debugger, body: Rect) -> Vec<Stack> {
    let mut exhibits = debugger.now().lanes.iter().map(|lane| painter(debugger, lane, body).exhibits());
    let panes = exhibits.find(|panes| !panes.is_empty()).unwrap_or_default();
    let columns = Layout::horizontal(panes.iter().map(|_| Constraint::Fill(1))).split(body);
    columns.iter().zip(panes).map(|(&area, pane)| (area, vec![pane])).collect()
}

fn stacks(debugger: &Debugger, body: Rect) -> Vec<Stack> {
    let painter = |lane, area| painter(debugger, lane, area);
    let state = |lane, area| if debugger.shows_state() { painter(lane, area).state() } else { Vec::new() };
    let named = |lane: &Lane, mut panes: Vec<Pane>| {
        let rule = lane.rule.map_or(String::new(), |rule| format!(" {} {rule}", lane.run.steps()));
        let name = lane.run.0.engine.about().time;
        panes.iter_mut().take(1).for_each(|pane| pane.title = format!("{name}{rule}: {}", pane.title));
        panes
    };
    match debugger.now().lanes.as_slice() {
        [lane] if debugger.shows_state() && body.width >= 76 => {
            let side = Constraint::Length((body.width / 3).clamp(30, 50));
            let [left, right] = Layout::horizontal([Constraint::Fill(1), side]).areas(body);
            let mut state = state(lane, right);
            if !state.first().is_some_and(|scope| scope.grows) && debugger.setup.strategy().is_some() {
                state.insert(0, Pane { grows: true, ..Pane::new("scope", vec!["no bindings or marks".dim().into()]) });
            }
            vec![(left, painter(lane, left).step(true)), (right, state)]
        }
        [lane] => vec![(body, painter(lane, body).step(true).into_iter().chain(state(lane, body)).collect())],
        lanes if usize::from(body.width) > 33 * lanes.len() => {
            let columns = Layout::horizontal(lanes.iter().map(|_| Constraint::Fill(1))).split(body);
            let stack = |(lane, &area)| {
                let state = state(lane, area).into_iter().map(|pane| Pane { grows: false, ..pane });
                (area, named(lane, painter(lane, area).step(false)).into_iter().chain(state).collect())
            };
            lanes.iter().zip(columns.iter()).map(stack).collect()
        }
        lanes => {
            let share = Rect { height: body.height / lanes.len().max(1) as u16, ..body };
            let summary = |lane| named(lane, painter(lane, share).summary().into_iter().collect());
            vec![(body, lanes.iter().flat_map(summary).collect())]
        }
    }
}

/// Each pane gets the height that it wants, by rank. One that would have no room for a line gets none.
fn heights(panes: &[Pane], room: usize) -> Vec<usize> {
    let (mut heights, mut left) = (vec![0; panes.len()], room);
    let wanted = |pane: &Pane| match pane.rank {
        Rank::Note => (pane.lines.len() + EDGE_ROWS).min(room / 3),
        _ => pane.lines.len() + EDGE_ROWS,
    };
    let mut share = |heights: &mut [usize], is_wanting: &dyn Fn(usize, usize) -> bool| loop {
        let needs = |index: usize| if heights[index] == 0 { EDGE_ROWS + 1 } else { 1 };
        let wanting = (0..panes.len()).filter(|&index| is_wanting(index, heights[index]) && needs(index) <= left);
        let Some(shortest) = wanting.min_by_key(|&index| heights[index]) else { break };
        left -= needs(shortest);
        heights[shortest] += needs(shortest);
    };
    for rank in [Rank::Note, Rank::Term, Rank::Other] {
        share(&mut heights, &|index, height| panes[index].rank == rank && height < wanted(&panes[index]));
    }
    share(&mut heights, &|index, height| height < panes[index].lines.len() + EDGE_ROWS);
    share(&mut heights, &|index, _| panes[index].grows);
    heights
}

fn padded(mut line: Line<'static>) -> Line<'static> {
    if line.width() > 0 {
        line.spans.insert(0, " ".into());
        line.push_span(" ");
    }
    line.not_dim()
}

fn draw_stacks(frame: &mut Frame, stacks: Vec<Stack>, scroll: &mut Scroll) {
    let mut placed = Vec::new();
    for (area, panes) in stacks {
        let mut y = area.y;
        for (height, pane) in
            heights(&panes, area.height.into()).into_iter().zip(panes).filter(|(height, _)| *height > 0)
        {
            placed.push((Rect { y, height: height as u16, ..area }, pane));
            y += height as u16;
        }
    }
    scroll.pane = scroll.pane.filter(|&pane| pane < placed.len());
    let mut furthest: isize = 0;
    for (index, (area, pane)) in placed.into_iter().enumerate() {
        let (is_chosen, room) = (scroll.pane == Some(index), usize::from(area.height).saturating_sub(EDGE_ROWS));
        let hidden = pane.lines.len().saturating_sub(room);
        let resting = (pane.anchor.start + pane.anchor.end + 1)
            .saturating_sub(room)
            .div_ceil(2)
            .min(pane.anchor.start)
            .min(hidden);
        let first = match is_chosen || scroll.pane.is_none() {
            true => resting.saturating_add_signed(scroll.lines).min(hidden),
            false => resting,
        };
        furthest = std::cmp::max_by_key(furthest, first as isize - resting as isize, |lines| lines.abs());
        let more = |arrow, lines| Line::from(if lines > 0 { format!(" {arrow}{lines} ") } else { String::new() });
        let block = Block::bordered()
            .border_type(if is_chosen { BorderType::Thick } else { BorderType::Rounded })
            .border_style(Style::new().dim())
            .padding(Padding::horizontal(1))
            .title(more('↑', first).right_aligned())
            .title(Span::styled(format!(" {} ", one_line(&pane.title)), Style::new().not_dim().bold()))
            .title_bottom(padded(pane.footer))
            .title_bottom(more('↓', hidden - first).right_aligned());
        let lines: Vec<Line> = pane.lines.into_iter().skip(first).take(room).collect();
        frame.render_widget(Paragraph::new(lines).block(block), area);
    }
    // Presses past the end of every pane do not pile up.
    scroll.lines = furthest;
}
