//! Makes an enum from an index, so that a new rule or objective is listed in one place.

/// Declares a public enum with one variant for each `Variant => DEFINITION` line. It gets `ALL`,
/// the variants in order, and `definition()`, which returns the variant's constant.
macro_rules! indexed_enum {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident: $definition:ty {
            $($(#[$variant_attribute:meta])* $variant:ident => $constant:path,)*
        }
    ) => {
        $(#[$attribute])*
        pub enum $name {
            $($(#[$variant_attribute])* $variant,)*
        }

        impl $name {
            pub(crate) const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub(crate) const fn definition(self) -> &'static $definition {
                match self {
                    $(Self::$variant => &$constant,)*
                }
            }
        }
    };
}

pub(crate) use indexed_enum;
