//! `ksync convert`.

use ksync::format::Output;

use crate::args::{ConvertArgs, Writable};
use crate::exit::{Error, Exit};
use crate::{input, output};

pub fn convert(args: &ConvertArgs) -> Result<Exit, Error> {
    input::protect(&args.files, args.output.as_deref())?;
    let model = input::load(&args.files, &args.reading)?;
    let format = match args.to {
        Writable::Fsa => Output::Fsa,
        Writable::Kmc => Output::Kmc,
        Writable::Json => Output::Json,
        Writable::Dot => Output::Dot,
        Writable::Scm => Output::Scm,
        Writable::Promela => Output::Promela(args.bound),
    };
    let written = format.write_model(&model);
    written.losses.iter().chain(&written.caveats).for_each(output::warning);
    output::write(args.output.as_deref(), &written.text).map(|()| Exit::Fine)
}
