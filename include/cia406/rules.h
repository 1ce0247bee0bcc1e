/** @file
 * Defaults, limits and other changes to objects, as a table for the encoder's hook to apply.
 */
#ifndef CIA406_RULES_H
#define CIA406_RULES_H

#include <cia406/od.h>

#ifdef __cplusplus
extern "C" {
#endif

/** What a rule does to its entry. */
typedef enum {
    CIA406_RULE_DEFAULT,       /**< `value` is the default, less the node-ID where that is added. */
    CIA406_RULE_MINIMUM,       /**< `value` is the lowest that may be written. */
    CIA406_RULE_MAXIMUM,       /**< `value` is the highest that may be written. */
    CIA406_RULE_CONSTANT,      /**< The entry always reads `value`, and cannot be written. */
    CIA406_RULE_CLEAR_FLAGS,   /**< The entry loses the flags in `value`. */
    CIA406_RULE_TYPE,          /**< The bus sees the ::cia406_data_type_t in `value`. */
    CIA406_RULE_HIDE_SUBINDEX, /**< The entry does not exist. */
    CIA406_RULE_LAST_SUBINDEX, /**< The whole object ends early, at sub-index `value`. */
    CIA406_RULE_HIDE_OBJECT    /**< The whole object does not exist. */
} cia406_rule_kind_t;

/** One change to a standard or a manufacturer's entry. */
typedef struct {
    uint16_t index;   /**< The index. */
    uint8_t subindex; /**< The sub-index; unused by rules for the whole object. */
    uint8_t kind;     /**< A ::cia406_rule_kind_t. */
    int64_t value;    /**< See `kind`. */
} cia406_rule_t;

/** Applies those of `count` rules that concern `entry`. Call it from the encoder's hook, in every
 * step, and return its result: ::CIA406_OK, or the abort code of the first rule that refuses. */
cia406_result_t cia406_rules_apply(cia406_entry_t *entry, cia406_step_t step,
                                   const cia406_rule_t *rules, size_t count);

#ifdef __cplusplus
}
#endif
#endif
