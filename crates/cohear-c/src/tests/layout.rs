//! What compiled programs depend on.

use std::mem::offset_of;

use super::caller::*;

#[test]
fn released_structs_keep_their_fields_in_place() {
    macro_rules! offsets {
        ($type:ty: $($field:ident)*) => { [$(offset_of!($type, $field),)* size_of::<$type>()] };
    }
    let pointer = size_of::<usize>();
    assert_eq!(size_of::<CohearMessage>(), 4096);
    assert_eq!(
        offsets!(CohearSetup: size rate_hz input_channels output_channels input_mask output_mask),
        [0, 4, 8, 12, 16, 20, 24]
    );
    assert_eq!(offsets!(CohearSceneSetup: size rate_hz most_sources ambix_order), [0, 4, 8, 12, 16]);
    assert_eq!(offsets!(CohearSource: size position_m direction directivity gain_db), [0, 4, 16, 28, 32, 36]);
    assert_eq!(offsets!(CohearListener: size position_m degrees), [0, 4, 16, 28]);
    assert_eq!(
        offsets!(CohearMeshOptions: size unit_m up is_left_handed assignments assignment_count),
        [0, 4, 8, 12, 16, 16 + pointer, 16 + 2 * pointer]
    );
    assert_eq!(
        offsets!(CohearParam: id name unit help choices)[..5],
        [0, 1, 2, 3, 4].map(|n| 8 + n * pointer)
    );
    assert_eq!(
        offsets!(CohearParam: choice_count decimals minimum maximum default_value skew),
        [0, 1, 2, 3, 4, 5, 6].map(|n| 8 + 5 * pointer + 4 * n)
    );
}

#[test]
fn every_result_has_words_of_its_own() {
    let texts: std::collections::HashSet<String> =
        (-1..=COHEAR_ERROR_TRY_AGAIN).map(|result| unsafe { string(cohear_result_text(result)) }).collect();
    assert_eq!(texts.len() as i32, COHEAR_ERROR_TRY_AGAIN + 2);
}
