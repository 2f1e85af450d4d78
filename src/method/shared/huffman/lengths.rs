//! Huffman's algorithm, which finds the best length for each symbol's code.

use super::MAX_LEN;

/// A symbol that occurs. The order of the fields sorts the rarest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Leaf {
    count: u32,
    symbol: u32,
}

/// Returns the length of each symbol's code, or 0 if its count is 0. At least one count is not.
///
/// If a code would be longer than [`MAX_LEN`], the lowest counts are raised until none is. That costs next to
/// nothing, since it affects only the rarest symbols.
pub(super) fn code_lengths(counts: &[u32]) -> Vec<u8> {
    let mut leaves = Vec::new();
    for (symbol, &count) in (0..).zip(counts) {
        if count > 0 {
            leaves.push(Leaf { count, symbol });
        }
    }
    leaves.sort_unstable();

    let mut min_count = 1;
    let depths = loop {
        let weights = leaves.iter().map(|leaf| leaf.count.max(min_count).into()).collect();
        let depths = leaf_depths(weights);
        if u32::from(depths[0]) <= MAX_LEN {
            break depths;
        }
        min_count *= 2;
    };

    let mut lens = vec![0; counts.len()];
    for (leaf, depth) in leaves.iter().zip(depths) {
        // A lone symbol is the root of its tree, and still needs a bit.
        lens[leaf.symbol as usize] = depth.max(1);
    }
    lens
}

/// Returns the depth of each leaf in a Huffman tree. The `weights` are sorted, so the first leaf is the deepest.
///
/// Each step joins the two lightest nodes, and appends their sum. The sums come out sorted too. So no heap is
/// needed: the lightest node is the next leaf or the next sum.
///
/// ```text
/// weights:  [ leaves ........ ][ sums ........ ]
///                ^ next_leaf       ^ next_sum    ^ parent
/// ```
fn leaf_depths(mut weights: Vec<u64>) -> Vec<u8> {
    debug_assert!(weights.is_sorted());
    let leaves = weights.len();
    let nodes = 2 * leaves - 1;
    let mut parents = vec![0; nodes];
    let mut next_leaf = 0;
    let mut next_sum = leaves;
    for parent in leaves..nodes {
        let mut sum = 0;
        for _ in 0..2 {
            let leaf_is_lightest =
                next_leaf < leaves && (next_sum == parent || weights[next_leaf] <= weights[next_sum]);
            let child = if leaf_is_lightest { next_leaf } else { next_sum };
            if leaf_is_lightest {
                next_leaf += 1;
            } else {
                next_sum += 1;
            }
            sum += weights[child];
            parents[child] = parent;
        }
        weights.push(sum);
    }

    let root = nodes - 1;
    let mut depths = vec![0_u8; nodes];
    for node in (0..root).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}
