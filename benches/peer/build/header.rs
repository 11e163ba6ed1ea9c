//! Takes the numbers, types and signatures of the C interface from the source of `psmc-ffi`. Depending on
//! that crate would compile the library once more, although the benchmark loads it at run time.

use std::fs;

use quote::{ToTokens, quote};
use syn::{Expr, FnArg, Item, Type};

use crate::Result;

/// The functions go to a macro `functions!`, and the structs to `structs!`. The including module defines both.
pub fn extract(folder: &str) -> Result<String> {
    let (mut items, mut structs, mut functions) = (quote!(), quote!(), quote!());
    for file in fs::read_dir(folder)? {
        for item in syn::parse_file(&fs::read_to_string(file?.path())?)?.items {
            match item {
                Item::Const(number) if matches!(*number.expr, Expr::Lit(_) | Expr::Unary(_)) => {
                    number.to_tokens(&mut items);
                }
                Item::Type(alias) if alias.ident == "psmc_status" => alias.to_tokens(&mut items),
                Item::Struct(found) if found.ident.to_string().starts_with("psmc_") => {
                    let (name, fields) = (&found.ident, &found.fields);
                    if found.attrs.iter().any(|attribute| attribute.path().is_ident("repr")) {
                        structs.extend(quote!(#name #fields));
                    } else {
                        items.extend(quote!(pub enum #name {}));
                    }
                }
                Item::Fn(function) if function.sig.abi.is_some() => {
                    let types = function.sig.inputs.iter().filter_map(|input| match input {
                        FnArg::Typed(typed) => Some::<&Type>(&typed.ty),
                        FnArg::Receiver(_) => None,
                    });
                    let (name, result) = (&function.sig.ident, &function.sig.output);
                    functions.extend(quote!(#name: unsafe extern "C" fn(#(#types),*) #result;));
                }
                _ => {}
            }
        }
    }
    Ok(quote!(#items structs! { #structs } functions! { #functions }).to_string())
}
