from .timing import Rows, in_memory, times


def particles() -> Rows:
    found = in_memory("shape_step|forces_step|collisions_step|births_step/still|resting_step/plane|grow_a")
    for name, work in (("shape_step", f"A shape of {found['shape_step']['particles']:,.0f} particles"),
                       ("forces_step", "1,000,000 under gravity, drag, a vortex and turbulence"),
                       ("collisions_step", "200,000 falling on 82,000 triangles"),
                       ("births_step/still", "100,000 births"), ("resting_step/plane", "200,000 resting on a plane")):
        yield work, f"{found[name]['ms']:.1f} ms a step", "", ""
    few, many = (found[f"grow_a_tree/{count}"]["ms"] for count in (10_000, 100_000))
    yield "A tree from 100,000 seeds", f"{many:,.0f} ms", f"10,000 seeds: {few:.0f} ms", f"{times(many / few)} the time"
