#pragma once

#include "jobs/farm/farm_job.h"

namespace mote {

/// The steps as an Open Job Description template, of the 2023-09 revision.
Json open_job_template(const FarmJob& job, const FarmPlan& plan);

}  // namespace mote
