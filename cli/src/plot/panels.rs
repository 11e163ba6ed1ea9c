//! Splits the points of a sweep into panels, one for each setting of the flags off the x axis.

use crate::failure::Failure;

const MAX_PANELS: usize = 12;

/// Each title with its items.
pub type Panels<T> = Vec<(String, Vec<T>)>;

/// Groups `items` by their title, in order of appearance.
pub fn panels<T>(
    items: impl IntoIterator<Item = T>,
    title: impl Fn(&T) -> String,
) -> Result<Panels<T>, Failure> {
    let mut panels: Panels<T> = Vec::new();
    for item in items {
        let title = title(&item);
        if let Some((_, members)) = panels.iter_mut().find(|(known, _)| *known == title) {
            members.push(item);
        } else if panels.len() < MAX_PANELS {
            panels.push((title, vec![item]));
        } else {
            let advice = format!("would need over {MAX_PANELS} panels; sweep fewer values");
            return Err(Failure::flag("--plot", advice));
        }
    }
    Ok(panels)
}
