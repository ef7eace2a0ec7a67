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
    let written = format.write(&model.system);
    written.losses.iter().chain(&written.caveats).for_each(output::warning);
    if model.bad_states.len() + model.unchecked_bad_states > 0 {
        output::warning("`bad_states` are not part of the system, and are not written");
    }
    output::write(args.output.as_deref(), &written.text).map(|()| Exit::Fine)
}
