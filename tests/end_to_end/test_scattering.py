"""Physical shading of volumes and particles, against Monte Carlo results and closed forms."""
import numpy as np
import pytest
from conftest import GHOST, ascii_ply, write
from foreign_files import refusal, scene_with
from lit_scenes import (FLOOR, FROM_FRONT, MATTE, centre, environment, picture, slab_by_monte_carlo, sphere, sun,
                        volume, within_ball)
from pytest import approx


def slab_from(side, depth, albedo, g):
    slab = volume("slab.vdb", np.ones((40, 40, 40)), 0.025, extinction=depth, color=[albedo] * 3, anisotropy=g,
                  transform={"scale": [30, 30, 1]})
    return centre(picture((16, 16), volumes={"slab": slab}, lights=[sun([0, 0, -1])],
                          camera=FROM_FRONT | {"position": [0, 0, 30 * side]}), 6)[1]


@pytest.mark.parametrize("depth, albedo, g, lit, behind", [
    (1, 1, 0, 0.268, 0.246), (10, 1, 0, 0.873, 0.186), (10, 0.5, 0, 0.098, 0.0002), (10, 1, 0.85, 0.395, 0.829)])
def test_a_slab_reflects_and_transmits_as_the_tables_say(depth, albedo, g, lit, behind):
    assert (slab_from(1, depth, albedo, g), slab_from(-1, depth, albedo, g)) == approx((lit, behind), rel=0.2)


@pytest.mark.parametrize("slab", [(0.3, 0.9, 0.5), (3, 0.95, 0.7), (4, 0.8, -0.4), (30, 1, 0.6),
                                  (10, 1, 0.95), (3, 0.9, 0.95)])
def test_other_slabs_agree_with_monte_carlo(slab):
    assert (slab_from(1, *slab), slab_from(-1, *slab)) == approx(slab_by_monte_carlo(*slab), rel=0.2)


@pytest.mark.parametrize("depth, albedo, shown", [(100, 0.5, 0.098), (1000, 0.5, 0.098), (200, 0.9, 0.385)])
def test_a_slab_of_thick_voxels_reflects_as_a_half_space(depth, albedo, shown):
    """Which is ω H(1)² / 8, with Chandrasekhar's H of 1.251 for an albedo of 0.5 and 1.850 for 0.9."""
    assert slab_from(1, depth, albedo, 0) == approx(shown, rel=0.08)


@pytest.mark.parametrize("angle", [30, 65])
def test_dense_dark_smoke_under_a_slanting_sun_follows_lommel_and_seeliger(angle):
    cosine, albedo = np.cos(np.radians(angle)), 0.05
    block = volume("v.vdb", np.ones((60, 60, 20)), 0.05, extinction=100, color=[albedo] * 3)
    image = picture(volumes={"v": block}, lights=[sun([np.sqrt(1 - cosine ** 2), 0, -cosine])], camera=FROM_FRONT)
    assert centre(image, 6)[1] == approx(albedo / 4 * cosine / (cosine + 1), rel=0.2)


@pytest.mark.parametrize("depth, g", [(50, 0), (200, 0.5)])
def test_little_light_crosses_a_thick_white_slab(depth, g):
    """By asymptotic theory it is 4 K² / 3 ((1 - g) τ + 1.42), where K, the escape function head on, is 1.26."""
    assert slab_from(-1, depth, 1, g) == approx(4 * 1.26 ** 2 / (3 * ((1 - g) * depth + 1.42)), rel=0.12)


def test_an_extruded_volume_is_smeared_along_its_velocity():
    jet = {
        "type": "extruded", "size": [2, 2, 2], "resolution": 48, "extinction": 0.01, "noise": {"amount": 0},
        "sources": [{"type": "sphere", "position": [0, 0.4, 0], "diameter": 0.5, "density": 1, "velocity": [0, 2, 0]}]
    }

    def spread(shutter):
        """The variance of the smoke's height."""
        column = picture(volumes={"v": jet}, timeline={"warmup": 0.1, "fps": 4},
                         camera=FROM_FRONT | {"position": [0, 1, 30], "look_at": [0, 1, 0], "shutter": shutter})
        weights = column[..., 3].sum(1)
        return np.cov((np.arange(64) + 0.5) / 32, aweights=weights, bias=True), weights.sum()

    (sharp, mass), (blurred, blurred_mass) = spread(0), spread(360)
    assert blurred_mass == approx(mass, rel=0.05)
    assert 0.002 < blurred - sharp < 0.5 ** 2 / 12 * 1.5


def dust(count, radius, alpha, size=(1, 1, 1), **look):
    places = np.random.default_rng(1).uniform(-0.5, 0.5, (count, 3)) * size
    rows = [[*place, radius, alpha, 1, 1, 1] for place in places]
    return {"file": str(write("dust.ply", ascii_ply("x y z radius alpha red green blue", rows))), "look": look}


@pytest.mark.parametrize("extinction, g", [(2, 0), (60, 0), (20, 0.8)])
def test_white_smoke_vanishes_in_an_even_environment_even_beside_solids(extinction, g):
    smoke = volume("v.vdb", within_ball(24), 0.06, extinction=extinction, anisotropy=g)
    solids = {"floor": FLOOR | {"transform": {"position": [0, -0.6, 0]}}, "ball": sphere(0.4, [0.6, 0, 0.3], **MATTE)}
    assert picture(volumes={"v": smoke}, lights=[environment()])[..., :3] == approx(1, abs=0.02)
    beside = picture(volumes={"v": smoke}, objects=solids, lights=[environment()])[..., :3]
    assert np.percentile(abs(beside - 1), 99) < 0.05


@pytest.mark.parametrize("shade", ["volume", "sphere", "flake", "hair"])
def test_white_particles_vanish_in_an_even_environment(shade):
    image = picture(systems={"p": dust(8000, 0.03, 0.8, shade=shade)}, lights=[environment()])
    assert image[..., :3] == approx(1, abs=0.05)


def test_dense_particles_scatter_as_the_same_slab_of_smoke():
    count, radius, width, depth = 60_000, 0.1, 8, 4
    alpha = depth * width ** 2 / (count * np.pi * radius ** 2 / 3)
    seen = [centre(picture((32, 32), systems={"p": dust(count, radius, alpha, (width, width, 1))},
                           lights=[sun([0, 0, -1])], camera=FROM_FRONT | {"position": [0, 0, z]}), 14)[1]
            for z in (30, -30)]
    assert seen == approx(slab_by_monte_carlo(depth, 1, 0), rel=0.2)


def test_smoke_of_coloured_extinction_filters_what_is_behind_it_and_its_shadow():
    sheet = volume("v.vdb", np.ones((40, 40, 10)), 0.1, color=[0, 0, 0], extinction_color=[0.2, 1, 2])
    filtered = approx(np.exp([-0.2, -1, -2]), rel=0.04)
    assert centre(picture(volumes={"v": sheet}, output={"background": [1, 1, 1]}, camera=FROM_FRONT))[:3] == filtered
    wall = FLOOR | {"transform": {"position": [0, 0, -3], "rotation": [90, 0, 0]}}
    assert centre(picture(volumes={"v": sheet}, objects={"wall": wall}, lights=[sun([0, 0, -1])],
                          camera=FROM_FRONT | {"position": [0, 0, -2], "look_at": [0, 0, -3]}))[:3] == filtered


def test_particles_can_be_a_colour_filter():
    write("dot.ply", ascii_ply("x y z radius alpha red green blue", [[0, 0, 0, 9, 0.8, 0, 0, 0]]))
    system = {"file": "dot.ply", "look": {"extinction_color": [0, 0.5, 1]}}
    image = picture(systems={"p": system}, output={"background": [1, 1, 1]}, camera=FROM_FRONT)
    assert centre(image)[:3] == approx([1, 0.6, 0.2], abs=0.01)


def lone(shade, toward_sun, **look):
    """The colour of one white particle that moves along x and faces z, seen from z."""
    write("dot.ply", ascii_ply("x y z vx vy vz nx ny nz radius red green blue",
                               [[0, 0, 0, 1, 0, 0, 0, 0, 1, 0.5, 1, 1, 1]]))
    system = {"file": "dot.ply", "look": {"shade": shade, "shadow": 0} | look}
    pixel = centre(picture(systems={"p": system}, lights=[sun([-one for one in toward_sun])], camera=FROM_FRONT))
    return pixel[1] / pixel[3]


def test_a_particle_shades_as_a_speck_a_sphere_or_a_surface():
    assert lone("volume", [1, 0, 0]) == approx(1 / 4, rel=0.01)
    assert lone("sphere", [0, 0, 1], specular=0) == approx(2 / 3, rel=0.01)
    assert lone("sphere", [1, 0, 0], specular=0) == approx(2 / (3 * np.pi), rel=0.01)
    assert lone("surface", [np.sqrt(3), 0, 1], specular=0) == approx(0.5, rel=0.01)


def test_hair_shines_where_the_light_is_square_to_it():
    assert lone("hair", [0, 1, 1], metallic=1, roughness=0.3) > 20 * lone("hair", [1, 0, 1], metallic=1, roughness=0.3)


def test_a_few_flakes_glint_and_the_rest_are_dark():
    image = picture((128, 128), systems={"p": dust(600, 0.025, 1, (2, 2, 1), shade="flake", roughness=0.3, shadow=0)},
                    lights=[sun([-1, -1, -1])], camera=FROM_FRONT)
    values = (image[..., 1] / np.maximum(image[..., 3], 1e-6))[image[..., 3] > 0.5]
    assert np.median(values) < 0.05 and values.max() > 5


def test_a_shape_is_lit_as_a_surface_by_its_normals():
    def shape(emitter):
        return {"shapes": {"s": {"object": "ball", "resolution": 40}},
                "objects": {"ball": sphere(0.9, [0, 0, 0], **MATTE) | {"visible": "none"}},
                "systems": {"p": {"emitters": [{"type": "shape", "shape": "s"} | emitter],
                                  "look": {"shade": "surface", "specular": 0}}}}

    row = picture(**shape({}), lights=[sun([-1, 0, 0])], camera=FROM_FRONT)[30:34, :, 1].mean(0)
    x = (np.arange(64) + 0.5) / 32 - 1
    assert row[8:56] == approx(np.maximum(x[8:56] / 0.9, 0), abs=0.2)
    assert '"normals": true' in refusal(scene_with(version=2, **shape({"normals": False}), lights=[sun([-1, 0, 0])]))


@pytest.mark.parametrize("source", ["solid", "volume"])
def test_what_glows_lights_thin_smoke_by_the_inverse_square(source):
    radius, distance, extinction = 0.3, 3, 0.05
    place = {"position": [distance, 0, 0]}
    smoke = volume("v.vdb", np.ones((10, 10, 10)), 0.1, extinction=extinction)
    if source == "solid":
        things = {"objects": {"o": sphere(radius, **place, color=[0, 0, 0], emission=[50] * 3)}, "volumes": {}}
    else:
        glow = within_ball(12)[..., None] * np.ones(3) * 50 * 3 / (4 * radius)
        things = {"volumes": {"fire": volume("f.vdb", 0 * glow[..., 0], radius / 6, glow, transform=place)}}
    things["volumes"]["v"] = smoke
    seen = centre(picture(**things, camera=FROM_FRONT))[1]
    assert seen == approx(extinction * 50 * radius ** 2 / distance ** 2 / 4, rel=0.12)


def test_a_solid_shadows_smoke():
    smoke = volume("v.vdb", np.ones((40, 20, 10)), 0.05, extinction=0.2)
    roof = {"type": "box", "size": [4, 0.1, 4], "transform": {"position": [2, 2, 0]}, "look": {"color": [0, 0, 0]}}
    row = picture(volumes={"v": smoke}, objects={"roof": roof}, lights=[sun([0, -1, 0])], camera=FROM_FRONT)[32, :, 1]
    assert row[40:56].max() < 0.08 * row[8:24].min()


def test_a_burning_model_lights_the_floor_with_no_lamp():
    fire = {"type": "fluid", "size": [2, 3, 2], "resolution": 24, "emission": 4,
            "sources": [{"type": "shape", "shape": "ghost", "fuel": 1, "temperature": 0.6}]}
    image = picture(shapes={"ghost": {"mesh": str(GHOST), "resolution": 16}}, volumes={"fire": fire},
                    objects={"floor": FLOOR}, timeline={"warmup": 0.5},
                    camera={"position": [0, 9, 0], "look_at": [0, 0, 0], "projection": "orthographic", "height": 16})
    near, far = image[32, 44, :3], image[32, 62, :3]
    assert near[0] > near[2] and near[0] > 4 * far[0] > 0
