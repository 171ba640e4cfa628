// A scene file's settings, parsed and validated.
#pragma once

#include "bake/recipe.h"
#include "io/particles/particle_sequence.h"
#include "io/titles/text.h"
#include "render/frame.h"
#include "render/framing.h"
#include "scene/output.h"
#include "scene/timeline.h"
#include "scene/versions.h"
#include "sim/simulation.h"
#include "voxelize/voxelize.h"
#include "world/volume.h"

namespace mote {

struct ShapeSettings {
    static constexpr Heading heading{
        "shape", "Voxels for a shape emitter to fill: from a `mesh`, a `text`, an `object`, or a ready `file`."};

    std::optional<FileName> mesh;
    Sequence meshes;  ///< Of `mesh`.
    TextSettings text;
    std::optional<Name> object;
    bool follows_object = false;
    std::optional<FileName> file;
    VoxelizeSettings voxelize;
    Playback playback;
    std::optional<RecipeReference> recipe;
    double recipe_rate = 24;
    Transform transform;

    void declare(Parameters& parameters);
    void check(const Json& json);
};

struct SystemSettings {
    static constexpr Heading heading{"system", "Particles that share forces, a look and a cache file."};

    SystemRules rules;
    int partitions = 1;
    std::optional<FileName> file;
    ParticleSource source;  ///< Only with a `file`.
    std::shared_ptr<Look> look = Look::make_default();

    static void prepare(const Json& json);
    void declare(Parameters& parameters);
    void check(const Json& json);
};

struct Scene {
    static constexpr Heading heading{"scene", "One shot: what is simulated, and how it is lit and rendered."};

    FormatVersion<scene_format_version> version;
    OneOrMore<FileName> include;  ///< Already merged into the document by `assemble_scene`.
    std::string schema;
    std::int64_t seed = 0;
    Timeline timeline;
    std::map<std::string, Variable> variables;
    std::map<std::string, ShapeSettings> shapes;
    std::map<std::string, std::shared_ptr<const Object>> objects;
    std::map<std::string, SystemSettings> systems;
    std::map<std::string, std::shared_ptr<const Volume>> volumes;
    std::vector<std::shared_ptr<const Light>> lights;
    CameraSettings camera;
    OutputSettings output;
    Json document;  ///< As `assemble_scene` made it.
    SourceLocation location;
    /// The models that have been imported for it, by their key. See `imported_model`.
    std::shared_ptr<std::map<std::string, std::shared_ptr<const ImportedModel>>> models =
        std::make_shared<std::map<std::string, std::shared_ptr<const ImportedModel>>>();
    std::optional<Budget> budget;  ///< Limits the simulation, in a trial run.
    bool is_draft = false;         ///< See `draft_of`.
    bool shows_guides = false;

    /// Reads what the other keys depend on: the timeline, the variables and the types of attributes.
    static void prepare(const Json& json);
    void declare(Parameters& parameters);
    void check(const Json& json, Diagnostics& diagnostics);

    /// Every file that the scene or its recipes name.
    const std::vector<NamedFile>& files() const { return *location.source->files_named; }
    void warn_of_unused_shapes(Report& report) const;
    /// The systems that are simulated, not read from files.
    std::map<std::string, SystemRules> simulated_systems() const;
    /// What the scene's systems and flows refer to by name.
    References references() const;
    /// Whether motion blur or motion vectors read the velocities of what is drawn.
    bool needs_velocities() const { return camera.shutter > 0 || output.wants(ExtraPass::motion); }
    SimulationSettings simulation_settings() const {
        return {seed, timeline.step_rate, timeline.warmup, budget, is_draft};
    }
};

}  // namespace mote
