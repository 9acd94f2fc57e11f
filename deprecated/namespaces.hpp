#pragma once

// Release 0.1.0 had arenite::app as arenite::cases, and arenite::io within arenite::postproc.

namespace arenite::app {}
namespace arenite::io {}

namespace arenite::cases {
using namespace app;
}

namespace arenite::postproc {
using namespace io;
}
