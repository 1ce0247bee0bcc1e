/** @file
 * The whole library in one include, and its version.
 *
 * These rules hold for every header:
 * - The caller owns all memory. A configuration, and all that it points to, must outlive the
 *   instance. Zero is the default in every configuration field; name the fields that you set,
 *   because later releases add more.
 * - An instance need not be zeroed before its init call, and must not be moved or copied after it.
 *   Members marked private are visible only so that you can allocate it.
 * - No pointer argument may be NULL, unless its comment says so.
 * - Init functions return a ::cia406_error_t, and accesses a ::cia406_result_t. Zero is success in
 *   both; ::CIA406_PENDING is not zero, and is no failure.
 * - An encoder, with its features, store and node, takes calls from one context at a time. No
 *   function blocks. Callbacks run in the context of the call that causes them, and may call any
 *   function except those named init, sample or process, unless their comment says otherwise.
 * - Times are microseconds of a free-running 32-bit clock, which may wrap.
 * - Channels, cam channels, work areas and TPDOs count from 0, like the arrays that hold them.
 */
#ifndef CIA406_CIA406_H
#define CIA406_CIA406_H

#include <cia406/bridge.h>
#include <cia406/cams.h>
#include <cia406/eds.h>
#include <cia406/encoder.h>
#include <cia406/error.h>
#include <cia406/leds.h>
#include <cia406/lss.h>
#include <cia406/motion.h>
#include <cia406/node.h>
#include <cia406/od.h>
#include <cia406/port.h>
#include <cia406/rules.h>
#include <cia406/store.h>
#include <cia406/supervision.h>
#include <cia406/work_areas.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CIA406_VERSION_MAJOR 1 /**< Major version of the headers. */
#define CIA406_VERSION_MINOR 0 /**< Minor version of the headers. */
#define CIA406_VERSION_PATCH 0 /**< Patch version of the headers. */
#define CIA406_VERSION "1.0.0" /**< The same as text. */

/** Returns the version of the linked library, such as "1.0.0". Any context may call it. */
const char *cia406_version(void);

#ifdef __cplusplus
}
#endif
#endif
