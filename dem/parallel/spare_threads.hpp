#pragma once

namespace arenite::dem {

/// Within a job of a round that divides its threads, takes over a share of those whose own jobs are
/// all done. Call it only where nothing is sized by the number of threads.
void take_spare_threads();

}  // namespace arenite::dem
