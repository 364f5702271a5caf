//! Turns a cloud's normals to one side, by carrying a choice from point to point where their planes agree
//! best (Hoppe and others, 1992).

use std::collections::BinaryHeap;

use glam::DVec3;
use rayon::prelude::*;

use super::PointSetSurface;
use crate::{Monitor, Result};

const LINKS: usize = 10;

pub(super) fn oriented_normals(surface: &PointSetSurface, monitor: &Monitor) -> Result<Vec<DVec3>> {
    let points = &surface.points;
    monitor.begin("finding normals", points.len());
    let look_round = |point: &DVec3| {
        monitor.advance(1).map(|()| (surface.sheet(*point).axes.z_axis, surface.nearest(*point, LINKS)))
    };
    let (mut normals, mut links): (Vec<DVec3>, Vec<Vec<usize>>) =
        points.par_iter().map(look_round).collect::<Result<Vec<_>>>()?.into_iter().unzip();
    for point in 0..points.len() {
        for other in links[point].clone() {
            if !links[other].contains(&point) {
                links[other].push(point);
            }
        }
    }
    // Each part starts from its highest point, where outward is up.
    let mut from_the_top: Vec<usize> = (0..points.len()).collect();
    from_the_top.sort_by(|a, b| points[*b].z.total_cmp(&points[*a].z));
    let (mut is_settled, mut open) = (vec![false; points.len()], BinaryHeap::new());
    for top in from_the_top {
        open.push((0, top, normals[top].z < 0.0));
        while let Some((_, point, flips)) = open.pop() {
            if std::mem::replace(&mut is_settled[point], true) {
                continue;
            }
            normals[point] *= if flips { -1.0 } else { 1.0 };
            for &other in links[point].iter().filter(|other| !is_settled[**other]) {
                let agreement = normals[point].dot(normals[other]);
                open.push((agreement.abs().to_bits(), other, agreement < 0.0));
            }
        }
    }
    Ok(normals)
}
