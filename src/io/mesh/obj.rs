//! Wavefront OBJ.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

use glam::DVec3;

use super::super::output::write_whole;
use super::super::text::{parse_number, quoted};
use super::super::{Input, Reading};
use super::{NamedMesh, Polygons};
use crate::{MapFrame, Result, check, limits};

pub fn write_obj(path: &Path, meshes: &[NamedMesh], frame: MapFrame) -> Result<()> {
    let shift = MapFrame::direction_to_local(frame.origin.extend(0.0));
    write_whole(path, |file| {
        let mut first = 1;
        for NamedMesh { name, mesh, .. } in meshes.iter().filter(|named| !named.mesh.triangles.is_empty()) {
            // A hash would start a comment, and a backslash join the next line on.
            let is_markup = |c: char| c.is_whitespace() || c.is_control() || c == '#' || c == '\\';
            writeln!(file, "o {}", name.replace(is_markup, "_"))?;
            for [x, y, z] in &mesh.positions {
                match frame == MapFrame::default() {
                    true => writeln!(file, "v {x} {y} {z}")?,
                    false => writeln!(file, "v {} {y} {}", shift.x + f64::from(*x), shift.z + f64::from(*z))?,
                }
            }
            // OBJ counts V from the bottom of a picture, and Bevy from the top.
            mesh.uvs.iter().try_for_each(|[u, v]| writeln!(file, "vt {u} {}", 1.0 - v))?;
            mesh.normals.iter().try_for_each(|[x, y, z]| writeln!(file, "vn {x:.5} {y:.5} {z:.5}"))?;
            for [a, b, c] in mesh.triangles.iter().map(|corners| corners.map(|corner| first + corner as usize)) {
                writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
            }
            first += mesh.positions.len();
        }
        Ok(())
    })
}

pub fn read_obj(input: &Input) -> Result<Reading<Polygons>> {
    let text = input.decoded()?;
    let (mut mesh, mut triangles, mut furthest) = (Polygons::default(), 0, (0, 0));
    let mut lines = (1..).zip(text.lines());
    while let Some((line, text)) = lines.next() {
        let place = || input.place().line(line);
        let mut text = Cow::Borrowed(text.trim_end());
        while text.ends_with('\\') {
            text.to_mut().pop();
            text.to_mut().extend([" ", lines.next().map_or("", |(_, rest)| rest.trim_end())]);
        }
        let mut words = text.split('#').next().unwrap_or_default().split_whitespace();
        match words.next() {
            Some("v") => {
                let mut coordinate = |column: usize| {
                    let word = words.next().ok_or_else(|| place().error("a vertex needs three coordinates"))?;
                    let refused = |cause: &dyn Display| place().column(column).error(cause);
                    let value =
                        parse_number(word).ok_or_else(|| refused(&format_args!("{} is not a number", quoted(word))))?;
                    check::finite("the coordinate", value).map(|()| value).map_err(|cause| refused(&cause))
                };
                mesh.vertices.push(DVec3::new(coordinate(2)?, coordinate(3)?, coordinate(4)?));
                check::at_most("vertices in a mesh", mesh.vertices.len(), 3 * limits::MESH_TRIANGLES)
                    .map_err(|cause| place().error(cause))?;
            }
            Some("f") => {
                let corner = |(column, word): (usize, &str)| {
                    let number = word.split('/').next().and_then(|number| number.parse::<i64>().ok()).unwrap_or(0);
                    // Negative numbers count back from the last vertex so far.
                    let index =
                        if number < 0 { (mesh.vertices.len() as i64).saturating_add(number) } else { number - 1 };
                    u32::try_from(index)
                        .map_err(|_| place().column(column).error(format_args!("{} names no vertex", quoted(word))))
                };
                let face: Vec<u32> =
                    (2..).zip(words).take(limits::FACE_CORNERS + 1).map(corner).collect::<Result<_>>()?;
                triangles += face.len().saturating_sub(2);
                check::at_least("corners of a face", face.len(), 3)
                    .and(check::at_most("corners of a face", face.len(), limits::FACE_CORNERS))
                    .and(check::at_most("triangles in a mesh", triangles, limits::MESH_TRIANGLES))
                    .map_err(|cause| place().error(cause))?;
                furthest = face.iter().map(|corner| (*corner as usize + 1, line)).fold(furthest, Ord::max);
                mesh.faces.push(face);
            }
            _ => {}
        }
    }
    match (furthest, mesh.vertices.len()) {
        (_, 0) => Err(input.place().error("there are no vertices: this is not an OBJ mesh")),
        ((vertex, line), count) if vertex > count => Err(input
            .place()
            .line(line)
            .error(format_args!("this face names vertex {vertex}, but there are only {count}"))),
        _ => {
            let mut report = input.report();
            report.note(format_args!("an OBJ mesh of {} vertices and {} faces", mesh.vertices.len(), mesh.faces.len()));
            Ok(report.of(mesh))
        }
    }
}
