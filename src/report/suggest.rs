//! The name that a misspelt one was probably meant to be.

/// Comparing takes time in the product of two lengths, and nobody types a longer name by hand.
const LONGEST_NAME: usize = 100;

/// The candidate that is nearest to `name`, if one is near. Their order makes no difference.
pub(crate) fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let length = name.chars().count();
    if length > LONGEST_NAME {
        return None;
    }
    // Any name of one letter is one edit from any other, which says nothing.
    let tolerance = (length / 3).max(1).min(length.saturating_sub(1));
    let lowercase = name.to_lowercase();
    candidates
        .filter(|&candidate| candidate != name)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| {
            let ignoring_case = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
            (ignoring_case, candidate)
        })
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, candidate)| {
            (distance, strsim::osa_distance(name, candidate), candidate)
        })
        .map(|(_, candidate)| candidate.to_owned())
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_near_names_are_suggested() {
        let suggest = |name| closest(name, ["length", "Nat", "not", "x", "List"].into_iter());
        assert_eq!(suggest("lenght").as_deref(), Some("length"));
        assert_eq!(suggest("nat").as_deref(), Some("Nat"));
        assert_eq!(suggest("LIST").as_deref(), Some("List"));
        assert_eq!(suggest("y"), None);
        assert_eq!(suggest("width"), None);
    }
}
