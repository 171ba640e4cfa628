// Prints how many particles each system of a scene has in its last frame, and how bright that frame is.
#include <mote/mote.h>

#include <iostream>

int main(int argc, char** argv) {
    if (argc < 2) {
        std::cerr << "Usage: count-particles SCENE [KEY=VALUE]...\n";
        return 2;
    }
    try {
        mote::api::Shot shot(argv[1], {argv + 2, argv + argc});
        const int frame = shot.frames().back();
        for (const std::string& system : shot.systems()) {
            std::cout << system << ": " << shot.particles(system, frame).size() << '\n';
        }
        const mote::api::Picture picture = shot.draw(frame);
        double green = 0;
        for (std::size_t sample = 1; sample < picture.samples.size(); sample += 4) {
            green += picture.samples[sample];
        }
        std::cout << "brightness: " << green / picture.width / picture.height << '\n';
    } catch (const mote::api::Error& error) {
        std::cerr << error.what() << '\n';
        return error.is_input() ? 2 : 3;
    }
}
