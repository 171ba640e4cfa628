#pragma once

#include "world/object.h"

namespace mote {

/// An object whose mesh is grown from particles.
class GrownObject : public Object {
public:
    ObjectBody load(const ObjectContext& context) const final;

protected:
    /// Gives the mesh at a growth and time, always with the same topology. It may hold a reference to the object.
    using Deformer = std::function<Mesh(float growth, double time)>;

private:
    void declare_own(Parameters& parameters) final;
    virtual void declare_plant(Parameters& parameters) = 0;
    virtual Deformer sprout(const ObjectContext& context, RandomKey key) const = 0;
    /// Whether it changes with time even when it is full grown.
    virtual bool sways() const { return false; }

    Keyed<float> growth_{1};
    int seed_ = 0;
};

}  // namespace mote
