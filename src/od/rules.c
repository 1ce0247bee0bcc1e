/* A manufacturer's table of changes to objects. */
#include <cia406/rules.h>

static cia406_result_t reshape(cia406_entry_t *entry, const cia406_rule_t *rule)
{
    switch (rule->kind) {
    case CIA406_RULE_CONSTANT:
        entry->flags =
            (entry->flags & (CIA406_MAPPABLE | CIA406_ARRAY)) | CIA406_READABLE | CIA406_CONSTANT;
        return CIA406_OK;
    case CIA406_RULE_CLEAR_FLAGS:
        entry->flags &= (uint16_t) ~(uint16_t)rule->value;
        return CIA406_OK;
    case CIA406_RULE_TYPE:
        entry->type = (uint8_t)rule->value;
        return CIA406_OK;
    case CIA406_RULE_LAST_SUBINDEX:
        if (rule->value < entry->last_subindex) {
            entry->last_subindex = (uint8_t)rule->value;
        }
        return CIA406_OK;
    case CIA406_RULE_HIDE_SUBINDEX:
        return CIA406_ABORT_NO_SUBINDEX;
    case CIA406_RULE_HIDE_OBJECT:
        return CIA406_ABORT_NO_OBJECT;
    default:
        return CIA406_OK;
    }
}

static cia406_result_t apply(cia406_entry_t *entry, cia406_step_t step, const cia406_rule_t *rule)
{
    if (step == CIA406_STEP_FIND) {
        return reshape(entry, rule);
    }
    if (step == CIA406_STEP_CHECK && rule->kind == CIA406_RULE_MINIMUM) {
        return cia406_entry_limit(entry, rule->value, INT64_MAX);
    }
    if (step == CIA406_STEP_CHECK && rule->kind == CIA406_RULE_MAXIMUM) {
        return cia406_entry_limit(entry, INT64_MIN, rule->value);
    }
    if (step == CIA406_STEP_DEFAULT && rule->kind == CIA406_RULE_DEFAULT) {
        /* A predefined COB-ID holds the node-ID in its low seven bits. */
        const uint64_t node_id =
            (entry->flags & CIA406_PLUS_NODE_ID) != 0U ? (uint64_t)entry->value & 0x7FU : 0U;

        entry->value = (int64_t)((uint64_t)rule->value + node_id);
    }
    if ((step == CIA406_STEP_READ || step == CIA406_STEP_DEFAULT) &&
        rule->kind == CIA406_RULE_CONSTANT) {
        entry->value = rule->value;
    }
    return CIA406_OK;
}

cia406_result_t cia406_rules_apply(cia406_entry_t *entry, cia406_step_t step,
                                   const cia406_rule_t *rules, size_t count)
{
    cia406_result_t result = CIA406_OK;

    for (size_t i = 0; i < count && result == CIA406_OK; i++) {
        const cia406_rule_t *rule = &rules[i];
        const bool whole_object =
            rule->kind == CIA406_RULE_LAST_SUBINDEX || rule->kind == CIA406_RULE_HIDE_OBJECT;

        if (rule->index == entry->index && (whole_object || rule->subindex == entry->subindex)) {
            result = apply(entry, step, rule);
        }
    }
    return result;
}
