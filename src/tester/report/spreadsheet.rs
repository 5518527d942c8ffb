//! The table of marks as a workbook, and as CSV.

use pure_rust_locales::{Locale, locale_match};
use rust_xlsxwriter::{Color, Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::class_sentences;
use super::table::{self, Cell, Column, Role};
use crate::base::locale::{msg, phrase};
use crate::base::source::{printable, split_after};
use crate::tester::Verdict;

const BYTE_ORDER_MARK: &str = "\u{feff}";
/// In characters. A cell of Excel holds 32,767.
const LONGEST_CELL: usize = 10_000;
const WIDEST_COLUMN: usize = 48;
const AMBER: Color = Color::RGB(0xfff1c9);
const RED: Color = Color::RGB(0xfde3e5);

/// Whether numbers are written as `7,5` in a locale such as `pt_BR.UTF-8`.
pub fn has_decimal_comma(locale: &str) -> bool {
    let name = locale.split(['.', '@']).next().unwrap_or_default();
    Locale::try_from(name).is_ok_and(|it| locale_match!(it => LC_NUMERIC::DECIMAL_POINT) == ",")
}

/// Where the decimal mark is a comma, Excel parts cells at `;`.
pub fn csv(verdicts: &[Verdict], decimal_comma: bool) -> csv::Result<Vec<u8>> {
    let mut table = table::of(verdicts);
    // A script looks a row up by the submission's name.
    table.rotate_right(1);
    let text = |cell: &Cell| match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => as_text(text),
        Cell::Number(number) if decimal_comma => number.to_string().replace('.', ","),
        Cell::Number(number) => number.to_string(),
    };
    let headings = table.iter().map(|column| as_text(&column.heading)).collect();
    let rows = (0..verdicts.len()).map(|row| table.iter().map(|it| text(&it.cells[row])).collect());
    write_csv(if decimal_comma { b';' } else { b',' }, [headings].into_iter().chain(rows))
}

/// Excel reads UTF-8 only after a byte-order mark.
pub fn write_csv(
    delimiter: u8,
    mut rows: impl Iterator<Item = Vec<String>>,
) -> csv::Result<Vec<u8>> {
    let start = Vec::from(BYTE_ORDER_MARK);
    let mut sheet =
        csv::WriterBuilder::new().delimiter(delimiter).flexible(true).from_writer(start);
    rows.try_for_each(|row| sheet.write_record(row))?;
    sheet.into_inner().map_err(|error| error.into_error().into())
}

fn one_line(text: &str) -> String {
    printable(split_after(text, LONGEST_CELL).0)
}

/// A spreadsheet runs a cell that starts like a formula. If it parts cells at the other separator,
/// it would run the text after one, too.
fn as_text(text: &str) -> String {
    let guard =
        |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            true => format!("'{part}"),
            false => part.into(),
        };
    one_line(text).split_inclusive([';', ',']).map(guard).collect()
}

pub fn xlsx(verdicts: &[Verdict], passed_over: &[String]) -> Result<Vec<u8>, XlsxError> {
    let (mut book, table) = (Workbook::new(), table::of(verdicts));
    let marks = book.add_worksheet().set_name(msg!(sheet_marks).to_string())?;
    for (at, column) in (0..).zip(&table) {
        write_column(marks, at, column)?;
    }
    marks.set_freeze_panes(1, 1)?.set_row_height(0, 62)?.set_landscape();
    marks.autofilter(0, 0, verdicts.len() as u32, table.len() as u16 - 1)?;

    let key = book.add_worksheet().set_name(msg!(sheet_key).to_string())?;
    key.set_column_width(0, 32)?.set_column_width(1, 100)?;
    let (bold, wrapped) = (Format::new().set_bold(), Format::new().set_text_wrap());
    let strays = passed_over
        .iter()
        .map(|file| (phrase!(sheet_passed_over), class_sentences::passed_over(file)));
    let meanings = class_sentences::KEY.map(|(heading, meaning)| (heading, meaning.clone()));
    for (row, (heading, meaning)) in (0..).zip(meanings.into_iter().chain(strays)) {
        key.write_string_with_format(row, 0, heading.to_string(), &bold)?;
        key.write_string_with_format(row, 1, one_line(&meaning.to_string()), &wrapped)?;
    }
    book.save_to_buffer()
}

fn write_column(sheet: &mut Worksheet, at: u16, column: &Column) -> Result<(), XlsxError> {
    let plain = Format::new().set_align(FormatAlign::Top).set_text_wrap();
    sheet.write_string_with_format(0, at, one_line(&column.heading), &plain.clone().set_bold())?;
    let mut width = column.heading.split(' ').map(|word| word.chars().count()).max().unwrap_or(0);
    for (row, cell) in (1..).zip(&column.cells) {
        let format = match (column.role, cell) {
            (Role::Score, _) => plain.clone().set_bold().set_num_format("0.00"),
            (Role::Warning, _) => plain.clone().set_background_color(AMBER),
            (Role::Percent, Cell::Number(..100.0)) => plain.clone().set_background_color(RED),
            _ => plain.clone(),
        };
        match cell {
            Cell::Empty => {}
            Cell::Number(number) => {
                _ = sheet.write_number_with_format(row, at, *number, &format)?
            }
            Cell::Text(text) => {
                width = width.max(text.chars().count());
                sheet.write_string_with_format(row, at, one_line(text), &format)?;
            }
        }
    }
    sheet.set_column_width(at, (width + 3).min(WIDEST_COLUMN) as f64).map(|_| ())
}
