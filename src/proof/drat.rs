//! DRAT, in binary and as text.

use super::stream::Stream;

pub struct Drat {
    pub stream: Stream,
    pub is_binary: bool,
}

impl Drat {
    pub fn add(&mut self, literals: impl IntoIterator<Item = i32>) {
        self.step(if self.is_binary { "a" } else { "" }, literals);
    }

    pub fn delete(&mut self, literals: impl IntoIterator<Item = i32>) {
        self.step(if self.is_binary { "d" } else { "d " }, literals);
    }

    fn step(&mut self, prefix: &str, literals: impl IntoIterator<Item = i32>) {
        let stream = &mut self.stream;
        stream.text(prefix);
        if self.is_binary {
            for literal in literals {
                let mut code = 2 * literal.unsigned_abs() + u32::from(literal < 0);
                while code >= 0x80 {
                    stream.byte(code as u8 | 0x80);
                    code >>= 7;
                }
                stream.byte(code as u8);
            }
            stream.byte(0);
        } else {
            for literal in literals {
                stream.number(literal);
                stream.byte(b' ');
            }
            stream.text("0\n");
        }
        stream.end_step();
    }
}
