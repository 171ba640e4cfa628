#include "pipeline/image_queue.h"

#include "core/parallel.h"

namespace mote {
namespace {

/// Each holds a whole float image.
constexpr int most_pending = 6;

}  // namespace

ImageQueue::ImageQueue(Precision precision, Report& report)
    : precision_(precision),
      report_(report),
      depth_(thread_count() == 1 ? 0 : std::min(thread_count(), most_pending)) {}

void ImageQueue::write(const Path& path, Image& image) {
    const auto encode = [this](Encoded job) {
        const StageTimer timer(report_, "write");
        job.bytes = encode_image(job.image, job.path, {precision_});
        return job;
    };
    pending_.push_back(
        std::async(depth_ == 0 ? std::launch::deferred : std::launch::async, encode, Encoded{path, std::move(image)}));
    image = pending_.size() > depth_ ? write_oldest() : Image{};
}

void ImageQueue::finish() {
    while (!pending_.empty()) {
        write_oldest();
    }
}

Image ImageQueue::write_oldest() {
    std::future<Encoded> oldest = std::move(pending_.front());
    pending_.pop_front();
    Encoded job = oldest.get();
    const StageTimer timer(report_, "write");
    write_file(job.path, job.bytes);
    return std::move(job.image);
}

}  // namespace mote
