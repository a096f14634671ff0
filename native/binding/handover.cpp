#include "binding/handover.hpp"

#include <map>

#include "binding/failure.hpp"
#include "binding/javascript.hpp"
#include "runtime/buffer.hpp"
#include "runtime/headroom.hpp"

namespace sparsepath {
namespace {

/** The entries that one slice copies. */
constexpr Index kSliceEntries = Index{1} << 18;

template <class Kind>
constexpr bool kIsTypedArray =
    std::is_same_v<Kind, Vector> || std::is_same_v<Kind, std::vector<std::int32_t>>;

template <class Item>
Napi::TypedArrayOf<Item> allocateArray(Napi::Env env, const std::vector<Item>& items) {
  if (length(items) < kSliceEntries) return Napi::TypedArrayOf<Item>::New(env, items.size());
  requireAddressSpace(static_cast<double>(items.size() * sizeof(Item)));
  // Without memory, Node-API would end the process, whereas the constructor throws.
  const char* const name = std::is_same_v<Item, double> ? "Float64Array" : "Int32Array";
  const auto constructor = env.Global().Get(name).As<Napi::Function>();
  Napi::Object made;
  try {
    made = constructor.New({Napi::Value::From(env, length(items))});
  } catch (const Napi::Error&) {
    throw std::bad_alloc();
  }
  auto array = made.As<Napi::TypedArrayOf<Item>>();
  if (array.ElementLength() != items.size()) throw std::bad_alloc();
  preferHugePages(array.Data(), array.ByteLength());
  return array;
}

/** Copies the arrays of a reply one after another, and frees each as it goes. */
class Handover {
 public:
  explicit Handover(Reply reply) : reply_(std::make_shared<Reply>(std::move(reply))) {
    listArrays(*reply_);
  }

  /** Copies a slice. False if no more than a slice is left, for `finish`. */
  bool advance(Napi::Env env) {
    if (left_ <= kSliceEntries && position_ == 0) return false;
    for (Index budget = kSliceEntries; budget > 0 && next_ < length(arrays_);) {
      Reply* const own = arrays_[next_];
      std::visit(
          [&]<class Kind>(Kind& content) {
            if constexpr (kIsTypedArray<Kind>) budget -= copyPart(env, own, content, budget);
          },
          own->content());
    }
    return true;
  }

  Napi::Value finish(Napi::Env env) {
    const Napi::Value value = valueOf(env, *reply_);
    copies_.clear();
    reply_.reset();
    return value;
  }

  void drop() {
    copies_.clear();
    if (left_ > kSliceEntries) releaseAside(std::move(reply_));
    reply_.reset();
  }

  [[nodiscard]] bool isOver() const { return !reply_; }

 private:
  // NOLINTBEGIN(misc-no-recursion)
  void listArrays(Reply& reply) {
    std::visit(
        [&]<class Kind>(Kind& content) {
          if constexpr (kIsTypedArray<Kind>) {
            arrays_.push_back(&reply);
            left_ += length(content) + kArrayCost;
          } else if constexpr (std::is_same_v<Kind, Reply::List>) {
            for (Reply& item : content) listArrays(item);
          } else if constexpr (std::is_same_v<Kind, Reply::Members>) {
            for (auto& member : content) listArrays(member.second);
          }
        },
        reply.content());
  }

  Napi::Value valueOf(Napi::Env env, Reply& reply) {
    if (const auto copy = copies_.find(&reply); copy != copies_.end()) return copy->second.Value();
    return std::visit(
        [&]<class Kind>(Kind& content) -> Napi::Value {
          if constexpr (kIsTypedArray<Kind>) {
            auto array = allocateArray(env, content);
            std::copy(content.begin(), content.end(), array.Data());
            return array;
          } else if constexpr (std::is_same_v<Kind, Reply::List>) {
            Napi::Array list = Napi::Array::New(env);
            for (Reply& item : content) list.Set(list.Length(), valueOf(env, item));
            return list;
          } else if constexpr (std::is_same_v<Kind, Reply::Members>) {
            Napi::Object object = Napi::Object::New(env);
            for (auto& [name, member] : content) object.Set(name, valueOf(env, member));
            return object;
          } else {
            return Napi::Value::From(env, content);
          }
        },
        reply.content());
  }
  // NOLINTEND(misc-no-recursion)

  /** Returns the cost. */
  template <class Item>
  Index copyPart(Napi::Env env, const Reply* owner, std::vector<Item>& items, Index most) {
    Napi::ObjectReference& copy = copies_[owner];
    if (copy.IsEmpty()) copy = Napi::Persistent(Napi::Object(allocateArray(env, items)));
    Index cost = std::min(most, length(items) - position_);
    std::copy_n(items.begin() + position_, cost,
                copy.Value().As<Napi::TypedArrayOf<Item>>().Data() + position_);
    position_ += cost;
    if (position_ == length(items)) {
      items = std::vector<Item>();
      position_ = 0;
      ++next_;
      cost += kArrayCost;
    }
    left_ -= cost;
    return cost;
  }

  /** Making an array takes as long as copying this many entries. */
  static constexpr Index kArrayCost = 256;

  std::shared_ptr<Reply> reply_;
  std::vector<Reply*> arrays_;
  std::map<const Reply*, Napi::ObjectReference> copies_;
  Index next_ = 0;
  /** In the next array. */
  Index position_ = 0;
  Index left_ = 0;
};

}  // namespace

Napi::Value handOver(Napi::Env env, Reply reply) {
  Handover handover(std::move(reply));
  while (handover.advance(env)) {
  }
  return handover.finish(env);
}

Napi::Function handOverInSlices(Napi::Env env, Reply reply) {
  const auto handover = std::make_shared<Handover>(std::move(reply));
  return Napi::Function::New(env, [handover](const Napi::CallbackInfo& call) -> Napi::Value {
    const Napi::Env own = call.Env();
    try {
      if (!call[0].ToBoolean()) handover->drop();
      return handover->isOver() || handover->advance(own) ? own.Undefined() : handover->finish(own);
    } catch (...) {
      throw toJavaScript(own, std::current_exception());
    }
  });
}

}  // namespace sparsepath
