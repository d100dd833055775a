//! Drives runs to their ends for the formats that need all their steps at once: HTML, LaTeX and slides.

use super::compare::Rows;
use super::html::Share;
use super::latex::{self, Wrapping};
use super::page::{Column, Ending, Page};
use super::sink::{Done, Sink};
use super::{Format, Renderer, html};
use crate::run::engine::{Unit, Wanted};
use crate::run::fold::Room;
use crate::run::view::{Look, Tidy};
use crate::run::{Report, Run, Trace};
use crate::syntax::{Diagnostic, Flag, counted};

impl Renderer {
    pub(super) fn write_page_of(&self, run: &mut Run, sink: &mut dyn Sink) -> Done<Report> {
        let (page, report) = self.page_of(run, Share::WHOLE, sink)?;
        self.write_page(&page, sink)?;
        report.warnings.iter().for_each(|warning| sink.report(warning));
        Ok(report)
    }

    pub(super) fn page_of(&self, run: &mut Run, share: Share, sink: &mut dyn Sink) -> Done<(Page, Report)> {
        let (mut page, look) = (self.page(std::slice::from_ref(run), share)?, self.page_look(1));
        let (mut filter, mut warnings, unit) = (self.filter.clone(), Vec::new(), run.0.engine.about().unit);
        run.advance(0);
        while run.report().is_none() && !page.is_full() {
            page.columns[0].take_events(run, &mut warnings);
            if filter.step(run) == Some(true) {
                page.add_row(run.view(&look).map(|view| vec![Some(view)]));
            }
            sink.progress(run.steps(), unit)?;
        }
        let report = self.finish(&mut page.columns[0], run, warnings, sink)?;
        Ok((page, report))
    }

    pub(super) fn write_page_comparing(&self, traces: &[Trace], sink: &mut dyn Sink) -> Done<Vec<Report>> {
        let mut runs: Vec<Run> = traces.iter().cloned().map(Run::from).collect();
        let (mut page, mut rows) =
            (self.page(&runs, Share::WHOLE)?, Rows::new(traces.to_vec(), &self.filter, self.page_look(runs.len())));
        while let Some(row) = rows.next().filter(|_| !page.is_full()) {
            page.add_row(row.map(|row| row.steps));
        }
        drop(rows);
        // The rows have looked ahead, so each run is made again, for the steps at which it prints.
        let finish = |(column, run)| self.finish(column, run, Vec::new(), sink);
        let reports = page.columns.iter_mut().zip(&mut runs).map(finish).collect::<Done<_>>()?;
        self.write_page(&page, sink)?;
        Ok(reports)
    }

    /// The characters of a term's line in LaTeX, with this many runs side by side.
    fn latex_width(&self, runs: usize) -> usize {
        let columns = self.width.clamp(50, 200);
        match runs {
            1 => columns * 4 / 5,
            _ if self.standalone => (columns * 27 / 20 / runs.max(3)).max(20),
            _ => (columns * 9 / 10 / runs.max(3)).max(20),
        }
    }

    fn page_look(&self, runs: usize) -> Look {
        let in_latex = |room| Look { room: Some(room), tidy: self.tidy.into(), ..Look::default() };
        let look = match self.format {
            Format::Html if self.tidy => Look { tidy: Tidy::Both, ..html::look(runs) },
            Format::Html => html::look(runs),
            // A slide of a comparison has room only for the terms that its steps give.
            Format::Beamer => {
                Look { has_long_start: false, before: runs == 1, ..in_latex(latex::slides_room(self.width, runs)) }
            }
            _ => in_latex(Room::for_text(self.latex_width(runs))),
        };
        Look { room: look.room.filter(|_| !self.full), ..look }
    }

    fn page(&self, runs: &[Run], share: Share) -> Done<Page> {
        let (capacity, look) =
            (if self.format == Format::Html { html::CAPACITY } else { latex::CAPACITY }, self.page_look(runs.len()));
        let columns = runs.iter().map(|run| Ok(Column::new(run.0.engine.about().time, run.view(&look)?)));
        let memory = runs.first().map_or(usize::MAX, |run| run.0.runner.memory.limit_bytes());
        Ok(Page::new(self.title.clone(), columns.collect::<Done<_>>()?, share.of(capacity), memory))
    }

    /// Runs on to the end, for what the run prints and how it ends.
    fn finish(
        &self,
        column: &mut Column,
        run: &mut Run,
        mut warnings: Vec<Diagnostic>,
        sink: &mut dyn Sink,
    ) -> Done<Report> {
        loop {
            column.take_events(run, &mut warnings);
            if let Some(report) = run.report() {
                column.ending = Ending::of(report, run.0.closing_remark(), self.wording);
                return Ok(Report { warnings, ..report.clone() });
            }
            run.0.step(Wanted::None);
            sink.progress(run.steps(), Unit::Step)?;
        }
    }

    fn write_page(&self, page: &Page, sink: &mut dyn Sink) -> Done {
        let runs = page.columns.len();
        let wrapping = match runs {
            _ if !self.standalone => Wrapping::Fragment,
            1 => Wrapping::Portrait,
            _ => Wrapping::Landscape,
        };
        sink.write(&match self.format {
            Format::Html => html::page(page, self.notation, self.tidy),
            Format::Beamer => latex::slides(page, self.width, self.explain, self.standalone),
            _ => latex::wrapped(&latex::trace(page, self.latex_width(runs), self.explain, wrapping), wrapping),
        })?;
        if page.is_full() {
            let shown = counted(page.rows.len() as u64, "step");
            let warning = format!("the trace is too large to show whole: it has {shown}, and then how the run ends");
            sink.report(&Diagnostic::warning(warning).flag(Flag::Help("--from and --hide leave room for later steps")));
        }
        Ok(())
    }
}
