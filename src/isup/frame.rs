//! The framing of a message body: fixed part, pointers, variable part, optional part (Q.763 1.4).

use nom::bytes::complete::take;
use nom::multi::length_data;
use nom::number::complete::u8 as octet;
use nom::{IResult, Parser};
use smallvec::SmallVec;

use super::layout::Layout;
use super::{EncodeError, FormatFault, ParameterCode, RawParameter};

const END: ParameterCode = ParameterCode::END_OF_OPTIONAL_PARAMETERS;

/// Holds any message that fits an MTP signal unit without allocating.
pub(super) type Buffer = SmallVec<[u8; 512]>;

/// A fault, and where in the body it lies.
pub(super) struct Broken {
    pub fault: FormatFault,
    pub parameter: Option<ParameterCode>,
    pub offset: usize,
}

type Step<T> = Result<T, Broken>;

/// Walks the parameters of a received body.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    body: &'a [u8],
    /// What has yet to be read.
    layout: Layout,
    /// The next fixed parameter, pointer or optional parameter.
    at: usize,
    in_optional_part: bool,
}

impl<'a> Reader<'a> {
    pub fn new(body: &'a [u8], layout: Layout) -> Self {
        Self {
            body,
            layout,
            at: 0,
            in_optional_part: false,
        }
    }

    /// Proves every pointer and length.
    pub fn check(mut self) -> Step<()> {
        while self.read()?.is_some() {}
        Ok(())
    }

    fn read(&mut self) -> Step<Option<RawParameter<'a>>> {
        if let Some((&(code, length), rest)) = self.layout.fixed.split_first() {
            self.layout.fixed = rest;
            let octets = self.parse(self.at, take(length), FormatFault::Truncated, Some(code))?;
            self.at += octets.len();
            return Ok(Some(RawParameter::new(code, octets)));
        }
        if let Some((&code, rest)) = self.layout.variable.split_first() {
            let start = self.follow_pointer(Some(code))?;
            self.layout.variable = rest;
            self.at += 1;
            return self.content(start, code).map(Some);
        }
        if self.layout.optional {
            if self.body.get(self.at) == Some(&0) {
                return Ok(None);
            }
            self.at = self.follow_pointer(None)?;
            (self.layout.optional, self.in_optional_part) = (false, true);
        }
        match self
            .body
            .get(self.at)
            .copied()
            .map(ParameterCode::from_bits)
        {
            Some(code) if self.in_optional_part && code != END => {
                let parameter = self.content(self.at + 1, code)?;
                self.at += 2 + parameter.octets.len();
                Ok(Some(parameter))
            }
            // A missing end octet loses nothing, so it is no reason to lose the message.
            _ => Ok(None),
        }
    }

    fn follow_pointer(&self, parameter: Option<ParameterCode>) -> Step<usize> {
        let pointer = usize::from(self.parse(self.at, octet, FormatFault::Truncated, parameter)?);
        let pointers_left = self.layout.variable.len() + usize::from(self.layout.optional);
        if pointer < pointers_left || self.at + pointer >= self.body.len() {
            return Err(Broken {
                fault: FormatFault::Pointer,
                parameter,
                offset: self.at,
            });
        }
        Ok(self.at + pointer)
    }

    fn content(&self, offset: usize, code: ParameterCode) -> Step<RawParameter<'a>> {
        let octets = self.parse(offset, length_data(octet), FormatFault::Length, Some(code))?;
        Ok(RawParameter::new(code, octets))
    }

    fn parse<T>(
        &self,
        offset: usize,
        mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
        fault: FormatFault,
        parameter: Option<ParameterCode>,
    ) -> Step<T> {
        let parsed: IResult<_, _, ()> = parser.parse(self.body.get(offset..).unwrap_or_default());
        parsed.map(|(_, value)| value).map_err(|_| Broken {
            fault,
            parameter,
            offset,
        })
    }
}

impl<'a> Iterator for Reader<'a> {
    type Item = RawParameter<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().ok().flatten()
    }
}

/// Appends a body. The first parameter of each mandatory code takes its place in the layout, and
/// all others form the optional part, in order.
pub(super) fn write<'a>(
    parameters: impl Iterator<Item = RawParameter<'a>> + Clone,
    layout: Layout,
    out: &mut Buffer,
) -> Result<(), EncodeError> {
    let mandatory = |code| {
        parameters
            .clone()
            .find(|raw| raw.code == code)
            .ok_or(EncodeError::Missing(code))
    };
    for &(code, length) in layout.fixed {
        let raw = mandatory(code)?;
        if raw.octets.len() != usize::from(length) {
            return Err(wrong_length(raw));
        }
        out.extend_from_slice(raw.octets);
    }

    let pointers = out.len();
    let optional_pointer = pointers + layout.variable.len();
    out.resize(optional_pointer + usize::from(layout.optional), 0);
    for (pointer, &code) in (pointers..).zip(layout.variable) {
        point_to_end(pointer, code, out)?;
        write_content(mandatory(code)?, out)?;
    }

    let optional_part = out.len();
    let mut placed: SmallVec<[ParameterCode; 8]> = layout.mandatory().collect();
    for raw in parameters {
        if let Some(index) = placed.iter().position(|code| *code == raw.code) {
            placed.swap_remove(index);
            continue;
        }
        if !layout.optional || raw.code == END {
            return Err(EncodeError::Unexpected(raw.code));
        }
        if out.len() == optional_part {
            point_to_end(optional_pointer, raw.code, out)?;
        }
        out.push(raw.code.value());
        write_content(raw, out)?;
    }
    if out.len() > optional_part {
        out.push(END.value());
    }
    Ok(())
}

fn point_to_end(pointer: usize, code: ParameterCode, out: &mut Buffer) -> Result<(), EncodeError> {
    let distance = u8::try_from(out.len() - pointer).map_err(|_| EncodeError::Pointer(code))?;
    *out.get_mut(pointer).ok_or(EncodeError::Pointer(code))? = distance;
    Ok(())
}

fn write_content(raw: RawParameter<'_>, out: &mut Buffer) -> Result<(), EncodeError> {
    out.push(u8::try_from(raw.octets.len()).map_err(|_| wrong_length(raw))?);
    out.extend_from_slice(raw.octets);
    Ok(())
}

fn wrong_length(raw: RawParameter<'_>) -> EncodeError {
    EncodeError::Length {
        parameter: raw.code,
        length: raw.octets.len(),
    }
}
