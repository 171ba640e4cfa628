#include "support/readers.h"

#include "cache/checkpoints.h"
#include "io/cameras/camera_track.h"
#include "io/particles/ply.h"
#include "os/frames.h"
#include "shot/world_builder.h"
#include "support/support.h"

namespace mote::test {
namespace {

/// Tiny, but with every kind of state.
constexpr const char* stateful_scene = R"({
  "timeline": {"step_rate": 10},
  "objects": {"ball": {"type": "sphere", "collide": {"response": "stick"}, "transform": {"position": {"keys": [[0, [2, 0, 0]], [1, [3, 0, 0]]]}}}},
  "shapes": {"ghost": {"object": "ball", "resolution": 2, "recipe_rate": 2, "recipe": {"layers": [{"set": {"capacity": 1}, "amount": {"keys": [[0, 0], [1, 1]]}}]}}},
  "volumes": {"air": {"type": "fluid_2d", "resolution": 4, "sources": [{"type": "sphere"}], "templates": [{"image": "jet"}]},
              "dust": {"type": "dust", "vehicle": "ball", "voxel_size": 100, "wheelbase": 0, "track": 0}},
  "systems": {"a": {"emitters": [{"type": "shape", "shape": "ghost", "morph": {"shape": "ghost", "start": 0.3, "duration": 0.3}},
                                 {"type": "flame", "samples": 4, "life": 1, "breaks": {"height": 0.1, "rate": 99, "life": 1}}]},
              "b": {"emitters": [{"type": "point", "rate": 10, "life": 0.2}], "kill": {"distance": 9}},
              "c": {"emitters": [{"type": "children", "system": "b", "on": "path", "rate": 10, "local": true}]}}})";

struct Stateful {
    Report report;
    Scene scene = settings<Scene>(stateful_scene);
    World world = build_world(scene, report);
};

const Stateful& stateful() {
    static const Stateful only;
    return only;
}

std::vector<std::string> saved_states() {
    Simulation simulation(stateful().world, stateful().scene.simulated_systems(),
                          stateful().scene.simulation_settings());
    std::vector<std::string> states;
    for (const double time : {0.0, 0.5, 0.9}) {
        simulation.advance_to(time);
        Archive::save([&](Archive& archive) { simulation.save(archive); },
                      [&state = states.emplace_back()](std::string_view bytes) { state += bytes; });
    }
    return states;
}

/// Past the file's digest, which would stop nearly all damage.
void restore_state(std::string_view bytes) {
    Diagnostics().attempt([&] { checkpoint_format.decode(bytes); });
    const Scene& scene = stateful().scene;
    Archive archive(bytes);
    const Simulation simulation(stateful().world, scene.simulated_systems(), scene.simulation_settings(), &archive);
    Particles particles;
    for (const auto& [name, system] : scene.systems) {
        simulation.capture(name, particles);
    }
    for (const auto& [name, volume] : scene.volumes) {
        simulation.flow(name).snapshot(simulation.step().end());
    }
}

Particles some_particles() {
    Particles particles = blank_particles(3);
    particles.position.set(1, {1, 2, 3});
    particles.add<Column<float>>("mass").fill(2);
    return particles;
}

/// Two particles with an offset, transposed and not compressed.
std::string prt2_file() {
    using namespace std::string_literals;
    const auto chunk = [](const char* name, const std::string& body) {
        return name + std::string(1, static_cast<char>(body.size())) + std::string(7, '\0') + body;
    };
    return "\300PRT2\r\n\32\3\0\0\0"s + chunk("Chan", "\1\10Position\0133 * float32\14") +
           chunk("Meta", "\10CoordSys\5int32\2\0\0\0"s) +
           chunk("PrtO", "\0\11transpose"s + std::string(24, '\0') + std::string(36, '?')) +
           chunk("PIdx", std::string(9, '\0') + "\54\2");
}

std::map<std::string, Reader> readers_of_other_files() {
    using Seeds = std::vector<std::string>;
    return {
        {"chan",
         {[] {
              return Seeds{"1\t0.500000\t1.000000\t2.000000\t-9.000000\t45.000000\t8.000000\t33.000000\n",
                           "# a\n1 0 1 2 3 4 5\n3 0 1 2 350 4 5\n"};
          },
          [](std::string_view text) { read_chan(std::string(text), {}).at(1.5); }}},
        {"checkpoint", {saved_states, restore_state}},
        {"expression",
         {[] {
              return Seeds{
                  "d = [1, 2e1, .5] - position; if (length(d) > 1 && !(id == 3)) { velocity.y += d.x % 2 } else alpha "
                  "/= 2;",
                  "color = age < 1 ? ramp(fbm(position, 3), 0, #ff8000, 1, vec(1)) : curl(time, 2) * random(1) // a",
                  "orientation *= rotation(nearest('a', position), pow(sample(\"b\", 'c', 0), -dt))"};
          },
          [](std::string_view text) {
              const Expression script(Json(text), particle_scope({}), std::nullopt);
              Particles table;
              table.add<QuaternionColumn>(attribute_name::orientation);
              std::ranges::for_each(std::array{"mass", "charge"},
                                    [&](const char* name) { table.add<Column<float>>(name); });
              for (const char* name :
                   {attribute_name::normal, attribute_name::emission, attribute_name::angular_velocity}) {
                  table.add<Column3>(name);
              }
              table.resize(19);
              const auto unchanged = [](const Query& /*query*/, std::span<Vec3> /*points*/) {};
              const QueryAnswerer answer = unchanged;
              run_on(script, {.table = &table, .count = table.size(), .answer = &answer}, table);
          }}},
        {"frames",
         {[] {
              return Seeds{"7", "1-96x2,100-103:3, 1001", "shot.%04d.png", "a#b.##.exr", "-9--2x3", "a.${F4}.$F.vdb"};
          },
          [](std::string_view text) {
              FramePattern(text).path(12);
              format_frames(parse_frames(text));
          }}},
        {"ply",
         {[] {
              return Seeds{
                  encode_ply(some_particles()),
                  "ply\nformat ascii 1.0\nelement face 1\nproperty list uchar int v\nelement vertex 2\nproperty double "
                  "x\n"
                  "property float y\nproperty short z\nproperty uchar red\nend_header\n3 0 1 2\n1 2 3 4\n5 6 7 8\n"};
          },
          [](std::string_view bytes) { decode_ply(bytes, "a.ply"); }}},
        {"prt",
         {[] { return Seeds{encode_prt(some_particles()), prt2_file()}; },
          [](std::string_view bytes) { decode_prt(bytes, "a.prt"); }}},
        {"scene",
         {[] {
              return Seeds{read_file(project_file("tests/data/effects.json")),
                           read_file(project_file("tests/data/dynamics.json")),
                           read_file(project_file("tests/data/looks.json"))};
          },
          [](std::string_view text) { settings<Scene>(std::string(text)); }}}};
}

}  // namespace

const std::map<std::string, Reader>& readers() {
    static const std::map<std::string, Reader> all = [] {
        std::map<std::string, Reader> both = model_readers();
        both.merge(readers_of_other_files());
        return both;
    }();
    return all;
}

}  // namespace mote::test
